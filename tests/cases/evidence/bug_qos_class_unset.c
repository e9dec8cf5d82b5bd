// Frames that are neither IPv4 nor VLAN-tagged reach the queue table with no class chosen.
#include <stddef.h>
#include <stdint.h>

struct port {
    unsigned long queued[8];
    unsigned long runts;
};

static void classify(const uint8_t *frame, unsigned *cls)
{
    unsigned ethertype = (unsigned)frame[12] << 8 | frame[13];

    if (ethertype == 0x8100)
        *cls = frame[14] >> 5;
    else if (ethertype == 0x0800)
        *cls = frame[15] >> 5;
}

int port_account(struct port *p, const uint8_t *frame, size_t len)
{
    unsigned cls;

    if (len < 60) {
        p->runts++;
        return -1;
    }
    classify(frame, &cls);
    p->queued[cls] += len; // expect-medium: uninit-index
    return 0;
}
