# Counts of references. The states say how many the function has taken or dropped, not what the count is.

protocol count {
    event get: start -> referenced, referenced -> referenced-twice, dropped -> start, released -> start, any -> unknown {
        counted-up
        kref_get, refcount_inc, g_object_ref, g_object_ref_sink, Py_INCREF, Py_IncRef(v)
        Py_XINCREF(v) when v != 0
        kref_get_unless_zero, refcount_inc_not_zero(v) when result != 0
        X509_up_ref, X509_CRL_up_ref, X509_STORE_up_ref, EVP_PKEY_up_ref, RSA_up_ref, DSA_up_ref, DH_up_ref,
            EC_KEY_up_ref, SSL_up_ref, SSL_CTX_up_ref, SSL_SESSION_up_ref, BIO_up_ref(v) expects result == 1
    }
    event put: start -> dropped, referenced -> start, referenced-twice -> referenced, any -> unknown {
        counted-down
        kref_put, kref_put_mutex, kref_put_lock(v)
    }
    # These libraries' objects are often used on after their maker has dropped them, as a container keeps them alive.
    event release: start -> released, referenced -> start, referenced-twice -> referenced, any -> unknown {
        g_object_unref, Py_DECREF, Py_DecRef, Py_XDECREF, X509_free, X509_CRL_free, X509_STORE_free, EVP_PKEY_free,
            RSA_free, DSA_free, DH_free, EC_KEY_free, SSL_free, SSL_CTX_free, SSL_SESSION_free, BIO_free,
            BIO_free_all, BIO_vfree(v)
        # These free nothing themselves.
        refcount_dec, refcount_dec_and_test, refcount_dec_and_lock, refcount_dec_and_lock_irqsave,
            refcount_dec_and_mutex_lock(v)
        refcount_sub_and_test(_, v)
        refcount_dec_not_one, refcount_dec_if_one(v) when result != 0
    }
    event use { accessed }
}

prop ref-leak := (acquired as reference; released as reference; v != 0; must),
    (count: return while referenced, referenced-twice unless kept) {
    message "the reference that is taken here is never dropped"
    cwe 911
    aliases leaks
    title "Leaked reference"
    what """
        A function takes a reference to a counted object, and on some path neither drops it nor stores, returns or
        hands on the object. The result stands on the call or increment that takes the reference. The counts are those
        of Python's C API, GObject, OpenSSL and the kernel's `kref` and `refcount_t`, and each field of the program's
        own that some function decrements and tests before it frees the owner.
    """
    why """
        The object is never freed. If the path can be repeated until the count wraps around, the object is freed while
        it is in use.
    """
    faulty """
        #include <stdlib.h>

        struct file { int references, size; };

        void file_put(struct file *file)
        {
            if (--file->references == 0)
                free(file);
        }

        int file_shrink(struct file *file)
        {
            file->references++;
            if (file->size == 0)
                return -1;
            file->size--;
            file_put(file);
            return 0;
        }
    """
    fixed """
        #include <stdlib.h>

        struct file { int references, size; };

        void file_put(struct file *file)
        {
            if (--file->references == 0)
                free(file);
        }

        int file_shrink(struct file *file)
        {
            if (file->size == 0)
                return -1;
            file->references++;
            file->size--;
            file_put(file);
            return 0;
        }
    """
}

# A new reference is the only one until the object is passed to a function, which may take another.
prop use-after-free += (count: use while dropped),
    (acquired as reference; released as reference then released as reference, dereferences unless passed; v != 0;
        never-sim)
