// No store in this file names `retries`, so it is the unseen function that sets it.
struct options {
    int verbose;
    int retries;
};

void read_options(struct options *options);

static int retries_after_reading(struct options *options)
{
    read_options(options);
    return options->retries;
}

int retries(void)
{
    struct options options;
    return retries_after_reading(&options);
}
