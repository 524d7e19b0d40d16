#include "analysis/result_check.h"

#include "scenarios/loader/document.h"

#include <math.h>
#include <string.h>

bool result_check_parse(const char *text, result_check *check, GError **error)
{
    static const char *const operators[] = {"<", "<=", "==", "!=", ">=", ">"};
    size_t path_length = strcspn(text, "<>=!");
    size_t operator_length = strspn(text + path_length, "<>=!");
    g_autofree char *path = g_strstrip(g_strndup(text, path_length));
    g_autofree char *sign = g_strndup(text + path_length, operator_length);
    g_autofree char *number = g_strstrip(g_strdup(text + path_length + operator_length));
    size_t comparison = 0;
    while (comparison < G_N_ELEMENTS(operators) && strcmp(operators[comparison], sign) != 0)
        comparison++;
    if (!*path || comparison == G_N_ELEMENTS(operators)) {
        g_set_error(error, INPUT_ERROR, 0,
                    "'%s' is not of the form PATH OP NUMBER, where OP is <, <=, ==, !=, >= or >", text);
        return false;
    }
    char *end = NULL;
    double limit = g_ascii_strtod(number, &end);
    if (!*number || *end || !isfinite(limit)) {
        g_set_error(error, INPUT_ERROR, 0, "'%s' is not a plain number: %s", number,
                    *end == ',' ? "write a decimal point, not a comma, and no thousands separator"
                                : "write it in the unit that the result's name gives, without that unit");
        return false;
    }
    *check = (result_check){g_steal_pointer(&path), (check_operator)comparison, limit};
    return true;
}

bool result_check_holds(const result_check *check, double value)
{
    switch (check->comparison) {
    case CHECK_LESS:
        return value < check->limit;
    case CHECK_AT_MOST:
        return value <= check->limit;
    case CHECK_EQUAL:
        return value == check->limit;
    case CHECK_NOT_EQUAL:
        return value < check->limit || value > check->limit;
    case CHECK_AT_LEAST:
        return value >= check->limit;
    case CHECK_GREATER:
        return value > check->limit;
    }
    return false;
}

void result_check_clear(result_check *check)
{
    g_clear_pointer(&check->path, g_free);
}
