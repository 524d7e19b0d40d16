#include "scenarios/traffic/commerce/bank.h"

#include "stack/zcl/octets.h"
#include "ta_clusters/books.h"

typedef struct {
    int64_t spent;
    bool good_owed; /* charged since its last completed purchase: the audit's only input */
    book_octets serial, timestamp;
    payment_transfer outcome; /* of that latest request */
    zcl_cluster *asker;       /* while the answer is on its way */
    uint64_t answer;
} bank_account;

struct bank {
    world *world;
    bank_terms terms;
    bank_account *accounts;
    uint16_t last_transfer;
    bank_audit audit;
};

bank *bank_new(world *running, bank_terms terms)
{
    bank *funds = g_new(bank, 1);
    *funds = (bank){.world = running, .terms = terms, .accounts = g_new0(bank_account, terms.accounts)};
    return funds;
}

void bank_free(bank *funds)
{
    g_free(funds->accounts);
    g_free(funds);
}

static void answer(void *context)
{
    bank_account *account = context;
    zcl_cluster *asker = account->asker;
    account->asker = NULL;
    payment_transferred(asker, book_octets_view(&account->serial), account->outcome);
}

static void hang_up(const bank *funds, bank_account *account)
{
    if (account->asker)
        world_cancel(funds->world, account->answer);
    account->asker = NULL;
}

static void charge(bank *funds, bank_account *account, const payment_receipt *receipt)
{
    int64_t price = receipt->price.amount, balance = funds->terms.balance;
    book_octets_set(&account->serial, receipt->serial);
    book_octets_set(&account->timestamp, receipt->timestamp);
    account->outcome = (payment_transfer){++funds->last_transfer, PAYMENT_OK};
    if (balance && account->spent + price > balance) {
        account->outcome.status = PAYMENT_NOT_PERMITTED;
        return;
    }
    account->spent += price;
    funds->audit.charges++;
    funds->audit.amount += price;
    funds->audit.paid_not_delivered++;
    funds->audit.double_charges += account->good_owed;
    account->good_owed = true; /* only one: nobody makes up for the charge before */
}

void bank_transfer(bank *funds, size_t account, zcl_cluster *asker, const payment_transfer_request *request)
{
    bank_account *payer = &funds->accounts[account];
    if (zcl_octets_equal(book_octets_view(&payer->serial), request->receipt.serial) &&
        zcl_octets_equal(book_octets_view(&payer->timestamp), request->receipt.timestamp))
        funds->audit.repeated_transfers++;
    else
        charge(funds, payer, &request->receipt);
    hang_up(funds, payer);
    *request->taken = true;
    payer->asker = asker;
    payer->answer = world_schedule(funds->world, funds->terms.answer_time, answer, payer);
}

bool bank_owes_answer(const bank *funds, size_t account)
{
    return funds->accounts[account].asker != NULL;
}

void bank_note_purchase(bank *funds, size_t account)
{
    if (funds->accounts[account].good_owed)
        funds->audit.paid_not_delivered--;
    else
        funds->audit.unpaid_goods++;
    funds->accounts[account].good_owed = false;
}

void bank_write_off(bank *funds, size_t account)
{
    funds->accounts[account].good_owed = false;
}

void bank_node_stopped(bank *funds, const world_node *node)
{
    for (size_t i = 0; i < funds->terms.accounts; i++)
        if (funds->accounts[i].asker && zcl_stack(funds->accounts[i].asker) == node->stack)
            hang_up(funds, &funds->accounts[i]);
}

const bank_audit *bank_audit_of(const bank *funds)
{
    return &funds->audit;
}
