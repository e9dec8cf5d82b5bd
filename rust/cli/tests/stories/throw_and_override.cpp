struct Error {};
static void require(bool is_valid)
{
    if (!is_valid)
        throw Error();
}
int *make(int size)
{
    int *cells = new int[8];
    require(size > 0);
    return cells;
}
struct Sink { virtual void take(int *item) = 0; virtual ~Sink() {} };
struct Eager : Sink { void take(int *item) override; };
struct Lazy : Sink { void take(int *item) override; };
void Eager::take(int *item) { delete item; }
void Lazy::take(int *item) { delete item; }
int post(Sink &sink, int *item)
{
    sink.take(item);
    return *item;
}
struct Owner {
    int *cell;
    virtual ~Owner() { delete cell; }
};
void drop(int *cell)
{
    Owner *owner = new Owner;
    owner->cell = cell;
    delete cell;
    delete owner;
}
