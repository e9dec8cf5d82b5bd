// An accessor turns a null member into a reference, and the caller reads it.
struct Slot {
    long *cell = nullptr;
    long &value() { return *cell; }
};

long read_fresh_slot()
{
    Slot slot;
    return slot.value(); // expect: null-arg
}
