#include "scenarios/loader/document.h"

#include <string.h>

enum {
    LONGEST_COMPARED = 64
};

typedef struct {
    const char *next;
    char last;
} name_reader;

/* Unlike g_ascii_tolower it can be inlined, and comparing names is a third of loading many nodes. */
static char lower_case(char letter)
{
    return (char)(g_ascii_isupper(letter) ? letter - 'A' + 'a' : letter);
}

/* The next character that counts, or zero at the end. */
static inline char next_letter(name_reader *name)
{
    const char *start = name->next;
    while (*name->next == '_' || *name->next == '-' || *name->next == ' ')
        name->next++;
    if (name->next != start && g_ascii_isdigit(name->last) && g_ascii_isdigit(*name->next))
        name->last = '_';
    else
        name->last = *name->next ? lower_case(*name->next++) : '\0';
    return name->last;
}

bool names_match(const char *a, const char *b)
{
    name_reader left = {.next = a}, right = {.next = b};
    while (next_letter(&left) == next_letter(&right))
        if (!left.last)
            return true;
    return false;
}

guint names_hash(gconstpointer name)
{
    name_reader reader = {.next = name};
    guint hash = 2166136261U;
    while (next_letter(&reader))
        hash = (hash ^ (guchar)reader.last) * 16777619U;
    return hash;
}

gboolean names_equal(gconstpointer a, gconstpointer b)
{
    return names_match(a, b);
}

static size_t plain_letters(const char *name, char letters[LONGEST_COMPARED + 1])
{
    name_reader reader = {.next = name};
    size_t length = 0;
    while (length < LONGEST_COMPARED && next_letter(&reader))
        letters[length++] = reader.last;
    letters[length] = '\0';
    return length;
}

/* Insertions, deletions, replacements and swaps of neighbours. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t rows[3][LONGEST_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            size_t gap = MIN(above[j], row[j - 1]) + 1;
            row[j] = MIN(gap, above[j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = MIN(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

const char *names_nearest(const char *name, const char *const *known)
{
    char wanted[LONGEST_COMPARED + 1], candidate[LONGEST_COMPARED + 1];
    size_t length = plain_letters(name, wanted), least = G_MAXSIZE;
    const char *nearest = NULL;
    for (; *known; known++) {
        size_t candidate_length = plain_letters(*known, candidate);
        size_t distance = edit_distance(wanted, length, candidate, candidate_length);
        bool is_typo = distance <= MAX(length / 3, 1) && distance < length;
        bool is_part =
            MIN(length, candidate_length) >= 4 && (strstr(candidate, wanted) || strstr(wanted, candidate));
        if ((is_typo || is_part) && distance < least) {
            least = distance;
            nearest = *known;
        }
    }
    return nearest;
}
