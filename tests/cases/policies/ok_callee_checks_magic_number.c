// The callee fails only for a handle that is not one.
struct handle { long magic; int depth; };
int queries;
void note(int depth);

static int get_depth(const struct handle *handle, int *depth)
{
    queries++;
    if (handle->magic != 0x7f2bb715)
        return -1;
    *depth = handle->depth;
    return 0;
}

int report_depth(const struct handle *handle)
{
    int depth;
    if (get_depth(handle, &depth) == 0)
        note(depth);
    return depth;
}
