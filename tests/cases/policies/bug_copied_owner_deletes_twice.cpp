class Buffer {
    char *data = new char[16];
public:
    ~Buffer() { delete[] data; } // expect: double-delete
};
void copy_buffer()
{
    Buffer first;
    Buffer second = first;
}
