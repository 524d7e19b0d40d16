/* No byte says which code page a file is in, so the user is told what reading it as Windows-1252 gave. */
#ifndef SCENARIOS_LOADER_CODE_PAGE_H
#define SCENARIOS_LOADER_CODE_PAGE_H

#include "scenarios/loader/scenario.h"

/* Warns unless every key and value is ASCII, which all code pages read alike. */
void code_page_warn(scenario *plan, const document_node *root);
/* Adds the same doubt to a refusal, which a misread name may have caused. */
void code_page_add_doubt(GError **error);

#endif
