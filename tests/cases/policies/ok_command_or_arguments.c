// The arguments matter only without a command, and nothing says that this caller has none.
void run_shell(const char *command);
void run_program(const char *program);
const char *configured(void);
static const char **copy(int count, const char **arguments) { return count == 0 ? 0 : arguments; }
void run(const char *command, int count, const char **arguments)
{
    if (command)
        run_shell(command);
    else
        run_program(copy(count, arguments)[0]);
}
void run_hook(void) { run(configured(), 0, 0); }
