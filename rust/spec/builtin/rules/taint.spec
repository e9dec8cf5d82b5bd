# Text from outside the program that reaches an interpreter.

set taint-sources :=
    argv, text v = getenv(_), text v = secure_getenv(_), text v = getpass(_), text v = readline(_),
    text v = gets(text v), text v = fgets(text v), text v = fgetws(text v), getline(text *v), getdelim(text *v),
    fread(text v), read(_, text v), pread(_, text v), recv(_, text v), recvfrom(_, text v), mq_receive(_, text v),
    scanf(_, text v...), wscanf(_, text v...), fscanf(_, _, text v...), fwscanf(_, _, text v...)

set command-sinks :=
    system(text v), popen(text v), wordexp(text v), execl(text v...), execlp(text v...), execle(text v...),
    execv(text a, text b[]), execve(text a, text b[]), execvp(text a, text b[]), execvpe(text a, text b[]),
    posix_spawn(_, text a, _, _, text b[]), posix_spawnp(_, text a, _, _, text b[])

set format-sinks :=
    printf(text v), fprintf(_, text v), dprintf(_, text v), sprintf(_, text v), snprintf(_, _, text v),
    asprintf(_, text v), syslog(_, text v), vprintf(text v), vfprintf(_, text v), vdprintf(_, text v),
    vsprintf(_, text v), vsnprintf(_, _, text v), vasprintf(_, text v), vsyslog(_, text v),
    wprintf(text v), fwprintf(_, text v), swprintf(_, _, text v),
    vwprintf(text v), vfwprintf(_, text v), vswprintf(_, _, text v),
    warn(text v), warnx(text v), vwarn(text v), vwarnx(text v),
    err(_, text v), errx(_, text v), verr(_, text v), verrx(_, text v), error(_, _, text v)

set sql-sinks :=
    sqlite3_exec(_, text v), sqlite3_get_table(_, text v),
    sqlite3_prepare(_, text v), sqlite3_prepare_v2(_, text v), sqlite3_prepare_v3(_, text v),
    sqlite3_prepare16(_, text v), sqlite3_prepare16_v2(_, text v), sqlite3_prepare16_v3(_, text v),
    mysql_query(_, text v), mysql_real_query(_, text v), mysql_stmt_prepare(_, text v),
    PQexec(_, text v), PQexecParams(_, text v), PQprepare(_, _, text v),
    PQsendQuery(_, text v), PQsendQueryParams(_, text v), PQsendPrepare(_, _, text v)

# The libraries' own escaping functions need no entry: nothing says that text passes through them.
set taint-sanitizers := none
set command-sanitizers := taint-sanitizers
set format-sanitizers := taint-sanitizers
set sql-sanitizers := taint-sanitizers

prop command-injection := (taint-sources; command-sinks unless command-sanitizers; true; never) {
    message "outside input from {source} reaches the command that {function} runs"
    cwe 78
    aliases taint, optin.taint.GenericTaint
    default off
    title "Outside input in a command"
    what """
        Text from the environment, a file, a socket or the command line reaches `system`, `popen` or a function of
        the `exec` family.
    """
    why """
        Whoever controls the text can add `;` and a command of their own, which runs with the rights of the program.
    """
    faulty """
        #include <stdio.h>
        #include <stdlib.h>

        int list_folder(void)
        {
            char command[256];
            const char *folder = getenv("FOLDER");
            if (!folder)
                return -1;
            snprintf(command, sizeof command, "ls %s", folder);
            return system(command);
        }
    """
    fixed """
        #include <stdlib.h>
        #include <unistd.h>

        int list_folder(void)
        {
            const char *folder = getenv("FOLDER");
            if (!folder || chdir(folder) != 0)
                return -1;
            return system("ls");
        }
    """
}

prop format-string := (taint-sources; format-sinks unless format-sanitizers; true; never) {
    message "outside input from {source} is the format of {function}"
    cwe 134
    aliases taint, optin.taint.GenericTaint
    default off
    title "Outside input as a format string"
    what """
        Text from the environment, a file, a socket or the command line is the format of a function of the `printf`
        family.
    """
    why "Whoever controls the text can read the stack with `%x` and write to memory with `%n`."
    faulty """
        #include <stdio.h>

        void echo_line(void)
        {
            char line[128];
            if (fgets(line, sizeof line, stdin))
                printf(line);
        }
    """
    fixed """
        #include <stdio.h>

        void echo_line(void)
        {
            char line[128];
            if (fgets(line, sizeof line, stdin))
                printf("%s", line);
        }
    """
}

prop sql-injection := (taint-sources; sql-sinks unless sql-sanitizers; true; never) {
    message "outside input from {source} reaches the SQL statement of {function}"
    cwe 89
    aliases taint, optin.taint.GenericTaint
    default off
    title "Outside input in an SQL statement"
    what """
        Text from the environment, a file, a socket or the command line becomes part of a statement for SQLite,
        MySQL or PostgreSQL.
    """
    why """
        Whoever controls the text can close the quote and go on in SQL, to read or change any data. Bind the text as
        a parameter, or escape it.
    """
    faulty """
        #include <stdio.h>
        #include <stdlib.h>

        int sqlite3_exec(void *db, const char *sql, void *callback, void *context, char **error);

        void forget_user(void *db)
        {
            char sql[256];
            const char *user = getenv("USER");
            if (!user)
                return;
            snprintf(sql, sizeof sql, "DELETE FROM users WHERE name = '%s'", user);
            sqlite3_exec(db, sql, NULL, NULL, NULL);
        }
    """
    fixed """
        #include <stdlib.h>

        int sqlite3_exec(void *db, const char *sql, void *callback, void *context, char **error);
        char *sqlite3_snprintf(int size, char *buffer, const char *format, ...);

        void forget_user(void *db)
        {
            char sql[256];
            const char *user = getenv("USER");
            if (!user)
                return;
            sqlite3_snprintf(sizeof sql, sql, "DELETE FROM users WHERE name = %Q", user);
            sqlite3_exec(db, sql, NULL, NULL, NULL);
        }
    """
}
