struct waiter { struct waiter *next; };
static struct waiter *waiters;
void block(void);
void wait_once(void)
{
    struct waiter self = {waiters};
    waiters = &self;
    block();
    waiters = self.next;
}
