# curses and terminfo. What a capability gives depends on the description of the user's terminal.
#
# headers: curses.h ncurses.h term.h termcap.h
# include: curses.h term.h

model tparm, tiparm(capability, ...) { borrows capability; static-result; may-return null }
model tgoto(capability, column, row) { borrows capability; static-result; may-return null depending on capability }
model tigetstr(name) { borrows name; pure; static-result; may-return null }
model tigetnum, tigetflag, tgetnum, tgetflag(name) { borrows name; pure }
model putp(text) { borrows text }
model tputs(text, lines, put) { borrows text; calls-back }
model keyname(key) { static-result; may-return null depending on key }

model newwin, newpad(...) { acquires result as library-object }
model dupwin(window) { borrows window; acquires result as library-object }
model delwin(window) { releases window as library-object }
model wrefresh, wnoutrefresh, werase, wclear, wmove, waddch, waddnstr, wborder, wattr_on, wattr_off, wattrset, wbkgd,
    wgetch, keypad, wclrtoeol, wclrtobot, whline, wvline, wtouchln, scrollok, nodelay, wtimeout, wresize, mvwin,
    prefresh(window, ...) { borrows window, ... }
model printw(format, ...) { formats format }
model wprintw(window, format, ...) { borrows window; formats format }
model mvprintw(row, column, format, ...) { formats format }
model mvwprintw(window, row, column, format, ...) { borrows window; formats format }
model waddstr, winsch, wdelch, winsdelln, wscrl, wsetscrreg, wgetnstr, winnstr, wchgat, wcolor_set, wbkgdset, wredrawln,
    clearok, leaveok, idlok, notimeout, pnoutrefresh, copywin, overlay, overwrite(window, ...) { borrows window, ... }
