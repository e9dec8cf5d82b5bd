// When no page is dirty the status variable is returned without ever having been set.
#include <stddef.h>
#include <stdint.h>

enum { PG_DIRTY = 1, PG_LOCKED = 2 };

struct page {
    uint32_t number;
    unsigned flags;
    unsigned char data[512];
};

struct pager {
    struct page *pages;
    size_t npages;
    int readonly;
    unsigned long writes;
};

extern int disk_write(uint32_t number, const unsigned char *data);

int pager_flush(struct pager *pg)
{
    int rc;

    if (pg->readonly)
        return 0;
    for (size_t i = 0; i < pg->npages; i++) {
        struct page *p = &pg->pages[i];
        if ((p->flags & (PG_DIRTY | PG_LOCKED)) != PG_DIRTY)
            continue;
        rc = disk_write(p->number, p->data);
        if (rc != 0)
            break;
        p->flags &= ~PG_DIRTY;
        pg->writes++;
    }
    return rc; // expect-medium: uninit-return
}
