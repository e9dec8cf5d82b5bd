// A store of a vector changes only its own bytes.
typedef char vector __attribute__((vector_size(32)));
int load(vector *from)
{
    struct { vector data; int *pointer; } pair;
    pair.pointer = 0;
    pair.data = *from;
    return *pair.pointer; // expect: null-deref
}
