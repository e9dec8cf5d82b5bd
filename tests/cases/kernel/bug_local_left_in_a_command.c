// An address that is left in the caller's object is doubted if a call has had its use of it.
struct command { char *buffer; int size; };
int transfer(char *buffer, int size);

static int send_command(struct command *command)
{
    return transfer(command->buffer, command->size);
}

int read_status(struct command *command)
{
    char buffer[8];
    command->buffer = buffer;
    return send_command(command); // expect-medium: stack-escape
}

int prepare_next(struct command *command)
{
    char buffer[8];
    int status = send_command(command);
    command->buffer = buffer;
    return status; // expect: stack-escape
}
