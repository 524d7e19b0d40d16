#include "tests/invariants/pattern.h"

#include <stdlib.h>

void pattern_bind(pattern_context *context, char letter, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_vsnprintf(context->bindings[letter - 'a'], PATTERN_BINDING_LENGTH, format, arguments);
    va_end(arguments);
}

static const char *end_of_alternative(const char *at)
{
    for (int depth = 0; *at && (depth > 0 || (*at != '|' && *at != ')')); at++)
        depth += (*at == '(') - (*at == ')');
    return at;
}

/* Each of these starts after the opening mark, and gives the closing one. */

static const char *expand_choice(pattern_context *context, const char *first, GString *text)
{
    uint32_t count = 1;
    const char *end = end_of_alternative(first);
    for (; *end == '|'; count++)
        end = end_of_alternative(end + 1);
    g_assert(*end == ')');
    const char *chosen = first;
    for (uint32_t skipped = random_below(&context->random, count); skipped > 0; skipped--)
        chosen = end_of_alternative(chosen) + 1;
    pattern_expand(context, chosen, text);
    return end;
}

static const char *expand_range(pattern_context *context, const char *range, GString *text)
{
    char *end = NULL;
    uint32_t low = (uint32_t)strtoul(range, &end, 10);
    uint32_t high = (uint32_t)strtoul(end + 1, &end, 10);
    g_assert(*end == '>');
    g_string_append_printf(text, "%u", low + random_below(&context->random, high - low + 1));
    return end;
}

void pattern_expand(pattern_context *context, const char *pattern, GString *text)
{
    const char *end = end_of_alternative(pattern);
    for (const char *at = pattern; at < end; at++) {
        if (*at == '(')
            at = expand_choice(context, at + 1, text);
        else if (*at == '<')
            at = expand_range(context, at + 1, text);
        else if (*at == '$')
            g_string_append(text, context->bindings[*++at - 'a']);
        else
            g_string_append_c(text, *at);
    }
}
