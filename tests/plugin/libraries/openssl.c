#include <openssl/evp.h>
#include <openssl/ssl.h>

EVP_MAC_CTX *new_hmac(void)
{
    EVP_MAC *kind = EVP_MAC_fetch(NULL, "HMAC", NULL); // expect: mem-leak
    if (!kind)
        return NULL;
    EVP_MAC_CTX *context = EVP_MAC_CTX_new(kind);
    if (!context)
        return NULL;
    EVP_MAC_free(kind);
    return context;
}

int first_of_digest(const void *data, size_t size)
{
    unsigned char digest[EVP_MAX_MD_SIZE];
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    EVP_DigestInit_ex(context, EVP_sha256(), NULL); // expect: unchecked-alloc
    EVP_DigestUpdate(context, data, size);
    EVP_DigestFinal_ex(context, digest, NULL);
    EVP_MD_CTX_free(context);
    return digest[0];
}

int has_certificate(SSL *connection)
{
    return SSL_get_peer_certificate(connection) != NULL; // expect: mem-leak
}

// The connection holds a reference to its context, and takes over its BIO.
SSL *new_connection(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    if (!context)
        return NULL;
    SSL *connection = SSL_new(context);
    SSL_CTX_free(context);
    if (!connection)
        return NULL;
    SSL_CTX_set_verify_depth(context, 4);
    BIO *memory = BIO_new(BIO_s_mem());
    SSL_set_bio(connection, memory, memory);
    return connection;
}

void share_and_drop(X509 *certificate)
{
    X509_up_ref(certificate);
    X509_free(certificate);
    X509_free(certificate);
}

// It tests the certificate itself.
int sign_blank(EVP_PKEY *key)
{
    X509 *certificate = X509_new();
    int size = X509_sign(certificate, key, EVP_sha256());
    X509_free(certificate);
    return size;
}
