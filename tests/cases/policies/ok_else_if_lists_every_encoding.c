struct object { int encoding, small_size, large_size; };
int size_of(const struct object *object)
{
    int size;
    if (object->encoding == 1)
        size = object->small_size;
    else if (object->encoding == 2)
        size = object->large_size;
    return size;
}
