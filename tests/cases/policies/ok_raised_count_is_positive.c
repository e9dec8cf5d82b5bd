// Taking a reference fails only for an object that is already dead.
#include <stdlib.h>
struct file { int references; };
struct view { struct file *file; };
static int retain(struct file *file) { return __atomic_add_fetch(&file->references, 1, __ATOMIC_RELAXED) > 1; }
struct view *open_view(struct file *file)
{
    struct view *view = malloc(sizeof *view);
    if (!view || !retain(file))
        return 0;
    view->file = file;
    return view;
}
