// References that are taken through GObject, OpenSSL and the kernel's `kref`, and dropped on only some paths.
typedef struct _GObject GObject;
void *g_object_ref(void *object);
void g_object_unref(void *object);

typedef struct x509_st X509;
int X509_up_ref(X509 *certificate);
void X509_free(X509 *certificate);

struct kref { int count; };
void kref_get(struct kref *kref);
int kref_put(struct kref *kref, void (*release)(struct kref *));

struct port { int id; struct kref kref; };
struct holder { GObject *object; struct port *port; };

void port_release(struct kref *kref);
int is_ready(void);

int gobject(GObject *object)
{
    g_object_ref(object); // expect: ref-leak
    if (!is_ready())
        return -1;
    g_object_unref(object);
    return 0;
}

int openssl(X509 *certificate)
{
    if (!X509_up_ref(certificate)) // expect: ref-leak
        return -1;
    if (!is_ready())
        return -2;
    X509_free(certificate);
    return 0;
}

int kernel(struct port *port)
{
    kref_get(&port->kref); // expect: ref-leak
    if (!is_ready())
        return -16;
    kref_put(&port->kref, port_release);
    return 0;
}

int kernel_use(struct port *port)
{
    kref_put(&port->kref, port_release);
    return port->id; // expect: use-after-free
}

void stored(struct holder *holder, GObject *object)
{
    g_object_ref(object);
    if (is_ready())
        holder->object = object;
    else
        g_object_unref(object);
}
