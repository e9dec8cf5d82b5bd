void send_reply(const int *status);
void reply(int has_status, int code)
{
    int status;
    if (has_status)
        status = code;
    send_reply(has_status ? 0 : &status); // expect: uninit-pointee-arg
}
