static void (*on_close)(int);
int unheard;
void set_on_close(void (*hook)(int)) { on_close = hook; }
void closed(int id)
{
    if (!on_close)
        unheard++;
    on_close(id); // expect: null-call
}
