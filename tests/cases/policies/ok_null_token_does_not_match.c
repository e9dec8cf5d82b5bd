// A null token matches only a pattern that says so, which the summary of a loop over the pattern does not tell.
struct token { struct token *next; int kind; };
void use(int kind);
int attempts;

int matches(const struct token *token, const char *pattern)
{
    int is_match = 1;
    attempts++;
    for (; *pattern; pattern++) {
        is_match = is_match && (token ? token->kind == *pattern : *pattern == '!');
        token = token ? token->next : token;
    }
    return is_match;
}

void skip_bracket(struct token *token)
{
    int i;
    for (i = 0; i < 3 && token; i++)
        token = token->next;
    if (matches(token, "name ( ) ;"))
        use(token->kind); // expect-medium: null-deref
}
