#include <stdlib.h>

struct disk { char *label; };

static void free_disk_parts(struct disk *disk)
{
    free(disk->label);
    disk->label = NULL;
}

int count_disks(void)
{
    struct disk *disk = calloc(1, sizeof *disk);
    if (!disk)
        return -1;
    free_disk_parts(disk);
    disk = NULL;
    return 0;
}
