#include <curses.h>
#include <string.h>
#include <term.h>

static const char *with_number(const char *capability, int number)
{
    return tparm(capability, number);
}

size_t length_of_move(const char *capability)
{
    return strlen(with_number(capability, 1)); // expect: null-string-arg
}

void flash_note(const char *note)
{
    WINDOW *window = newwin(1, 40, 0, 0); // expect: mem-leak
    if (!window)
        return;
    wprintw(window, "%s", note);
    wrefresh(window);
}
