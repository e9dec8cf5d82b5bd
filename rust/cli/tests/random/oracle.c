// Runs generated programs on every input and every pattern of failing allocations, and records their defects.

#include <setjmp.h>
#include <stddef.h>
#include <stdio.h>

// In the order of `RULES` in oracle.rs.
enum { NULL_DEREF = 1, USE_AFTER_FREE = 2, DOUBLE_FREE = 4, FREE_NON_HEAP = 8, MEM_LEAK = 16 };
enum { MAX_BLOCKS = 8, SLOTS = 4 };

static struct run {
    int blocks[MAX_BLOCKS];
    int is_live[MAX_BLOCKS];
    int **slots[SLOTS];
    int allocations;
    unsigned failing;
    // What the first defect was about.
    const void *culprit;
} run;
static jmp_buf end_of_run;

// A defect that comes first on its path must be reported, and a later one about the same block must not.
// One that follows a defect about something else is disputed.
static unsigned certain, disputed;

static int block_at(const int *pointer) {
    for (int block = 0; block < MAX_BLOCKS; block++)
        if (pointer == &run.blocks[block]) return block;
    return -1;
}

static void record(unsigned defect, const void *about) {
    if (!run.culprit) {
        certain |= defect;
        run.culprit = about;
    } else if (run.culprit != about) {
        disputed |= defect;
    }
}

// A block that no variable holds was lost before whatever goes wrong now.
static void record_unless_leaking(unsigned defect, const void *about) {
    for (int block = 0; block < MAX_BLOCKS; block++) {
        int is_held = 0;
        for (int slot = 0; slot < SLOTS; slot++) is_held |= *run.slots[slot] == &run.blocks[block];
        if (run.is_live[block] && !is_held) {
            disputed |= MEM_LEAK;
            if (!run.culprit) run.culprit = &run.blocks[block];
        }
    }
    record(defect, about);
}

static int *allocate(void) {
    int block = run.allocations++;
    if (run.failing >> block & 1) return NULL;
    run.is_live[block] = 1;
    return &run.blocks[block];
}

static void release(int *pointer) {
    int block = block_at(pointer);
    if (block >= 0 && run.is_live[block])
        run.is_live[block] = 0;
    else if (pointer)
        record_unless_leaking(block < 0 ? FREE_NON_HEAP : DOUBLE_FREE, pointer);
}

static int *checked(int *pointer) {
    if (!pointer) {
        record_unless_leaking(NULL_DEREF, &run.failing);
        longjmp(end_of_run, 1);
    }
    int block = block_at(pointer);
    if (block >= 0 && !run.is_live[block]) record_unless_leaking(USE_AFTER_FREE, pointer);
    return pointer;
}

static void run_once(void (*program)(int, int), int x, int y, unsigned failing) {
    run = (struct run){.failing = failing};
    if (setjmp(end_of_run)) return;
    program(x, y);
    for (int block = 0; block < MAX_BLOCKS; block++)
        if (run.is_live[block]) record(MEM_LEAK, &run.blocks[block]);
}

// Prints the two sets of defects as numbers.
static void judge(void (*program)(int, int)) {
    certain = disputed = 0;
    for (int input = 0; input < 32 * 32; input++) {
        int most_allocations = 0;
        for (unsigned failing = 0; failing < 1u << most_allocations; failing++) {
            run_once(program, input / 32, input % 32, failing);
            if (run.allocations > most_allocations) most_allocations = run.allocations;
        }
    }
    printf("%u %u\n", certain, disputed);
}

#define malloc(size) allocate()
#define calloc(count, size) allocate()
#define free(pointer) release(pointer)
#define abort() longjmp(end_of_run, 1)
#define AT(pointer) checked(pointer)
#define WATCH(p, q, s) (run.slots[0] = &p, run.slots[1] = &q, run.slots[2] = &s.first, run.slots[3] = &s.second)
