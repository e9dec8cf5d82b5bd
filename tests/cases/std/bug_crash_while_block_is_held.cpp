// The block's leak is impossible, since the path crashes first. That says nothing against the crash.
struct Frame {
    int width;
};

int width_of_first()
{
    Frame *spare = new Frame();
    Frame *first = nullptr;
    return first->width + spare->width; // expect: null-deref
}
