// `points` lies more pointers away from the parameter than a summary follows.
#include <stdlib.h>

struct mesh { float *points; };
struct scene { struct mesh **meshes; };
struct loader { struct scene *scene; };

static void drop_points(struct loader *loader)
{
    struct mesh *mesh = loader->scene->meshes[0];
    free(mesh->points);
    mesh->points = NULL;
}

void load(struct loader *loader)
{
    struct mesh **meshes = loader->scene->meshes = malloc(sizeof *meshes);
    if (!meshes || !(meshes[0] = malloc(sizeof **meshes)))
        abort();
    meshes[0]->points = malloc(64);
    drop_points(loader);
}
