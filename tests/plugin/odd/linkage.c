// flags: -Wno-deprecated-non-prototype
// Calls that do not match their definitions, and symbols with more than one name.

int old_style();
int too_few(void) { return old_style(); }
int too_many(void) { return old_style(1, 2.0, "three", 4); }
int old_style(a, b)
char a;
float b;
{ return a + b; }

static int real(void) { return 1; }
int alias(void) __attribute__((alias("real")));
int weak_alias(void) __attribute__((weak, alias("alias")));
static int reference(void) __attribute__((weakref("missing")));

static void *resolve(void) { return real; }
int chosen(void) __attribute__((ifunc("resolve")));
#ifdef __x86_64__
__attribute__((target_clones("avx2", "default"))) int cloned(void) { return 2; }
#endif

int data = 1;
extern int data_alias __attribute__((alias("data")));
__attribute__((used, section("custom"))) static int kept = 2;
__attribute__((annotate("note"))) int annotated;

__attribute__((constructor)) static void start(void) { data_alias = chosen() + (reference ? reference() : weak_alias()); }
long cast(void) { return ((long (*)(long, long))real)(1, 2); }
__asm__(".text");
