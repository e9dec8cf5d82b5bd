struct waiter { struct waiter *next; };
static struct waiter *waiters;
static void enlist(struct waiter *waiter) { waiter->next = waiters; waiters = waiter; }
int wait_for(int timeout)
{
    struct waiter self;
    enlist(&self);
    if (timeout == 0)
        return -1; // expect: stack-escape
    waiters = self.next;
    return 0;
}
