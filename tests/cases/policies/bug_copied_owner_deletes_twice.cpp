class Buffer {
    char *data = new char[16];
public:
    ~Buffer() { delete[] data; }
};
void copy_buffer()
{
    Buffer first;
    Buffer second = first;
} // expect: double-delete
