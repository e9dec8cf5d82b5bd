// flags: -m32
// Here the quotient comes back through a hidden pointer.
struct quotient { int whole, rest; };
struct quotient div(int dividend, int divisor);
int next_hour(int minutes) { struct quotient time = div(minutes, 60); return time.whole + 1; }
