// The parameter is the function's own copy, and ends with it.
struct address { char street[40]; char town[24]; };
const char *town_of(struct address address)
{
    return address.town; // expect: stack-escape
}
