# OpenSSL. Many of its names are macros: `OPENSSL_malloc` is `CRYPTO_malloc`, and most setters are a `_ctrl` function.
# Most `set0` and `push` functions have no model here, and so keep what they are given.
#
# headers: openssl/
# prefixes: EVP_ SSL_ X509_ BIO_ BN_ PEM_ CRYPTO_ OPENSSL_ OSSL_
# include: openssl/bio.h openssl/bn.h openssl/ec.h openssl/err.h openssl/evp.h openssl/hmac.h openssl/kdf.h
# include: openssl/md5.h openssl/param_build.h openssl/pem.h openssl/pkcs12.h openssl/rand.h openssl/rsa.h openssl/sha.h
# include: openssl/ssl.h openssl/x509v3.h

model CRYPTO_malloc, CRYPTO_secure_malloc(size, file, line) { acquires result as malloc uninit }
model CRYPTO_zalloc, CRYPTO_secure_zalloc(size, file, line) { acquires result as malloc zeroed }
model CRYPTO_realloc(block, size, file, line) {
    when constant(size) == 0 or size != 0: acquires result as malloc uninit
    copies block to result
    when result != 0 or constant(size) == 1 and size == 0: releases block as malloc
}
model CRYPTO_strdup, CRYPTO_strndup, CRYPTO_memdup(source, ...) {
    borrows source
    acquires result as malloc
    when source == 0: ensures result == 0
    text result from source
}
model CRYPTO_free, CRYPTO_clear_free, CRYPTO_secure_free, CRYPTO_secure_clear_free(block, ...) {
    releases block as malloc
}
model CRYPTO_memcmp(a, b, n) { when n != 0: reads a, b; pure }
model OPENSSL_cleanse(block, n) { when n != 0: fills block with 0 (n bytes) }
model BN_bn2hex, BN_bn2dec, OPENSSL_buf2hexstr, OPENSSL_hexstr2buf(source, ...) {
    borrows source, ...
    acquires result as malloc
}
model X509_NAME_oneline(name, buffer, n) {
    borrows name, buffer
    when buffer == 0: acquires result as malloc
    when buffer != 0 and result != 0: returns buffer
}
model ASN1_STRING_to_UTF8(out, string) { borrows string; when result >= 0: acquires *out as malloc never-fails }
model ERR_error_string(code, buffer) {
    borrows buffer
    when buffer != 0: returns buffer
    when buffer == 0: static-result
    ensures result != 0
}
model ERR_reason_error_string, ERR_lib_error_string(code) { pure; static-result; may-return null depending on code }
model ERR_get_error, ERR_peek_error, ERR_peek_last_error, ERR_clear_error() {}

# Objects with one owner.
model EVP_MD_CTX_new, EVP_CIPHER_CTX_new, EVP_ENCODE_CTX_new, HMAC_CTX_new, BN_new, BN_secure_new, BN_CTX_new,
    BN_CTX_secure_new, BN_MONT_CTX_new, X509_STORE_CTX_new, X509_NAME_new, X509_VERIFY_PARAM_new, ECDSA_SIG_new,
    ASN1_INTEGER_new, ASN1_OCTET_STRING_new, ASN1_TIME_new, BUF_MEM_new, OSSL_PARAM_BLD_new() {
    acquires result as library-object
}
model EVP_MAC_CTX_new, EVP_MAC_CTX_dup(source) {
    reads source
    borrows source
    acquires result as library-object
}
model EVP_KDF_CTX_new, EVP_PKEY_CTX_new, EVP_PKEY_CTX_new_id, EVP_PKEY_CTX_new_from_name, EVP_PKEY_CTX_new_from_pkey,
    EVP_PKEY_CTX_dup, BN_dup, EC_POINT_new, EC_POINT_dup, EC_GROUP_new_by_curve_name, X509_NAME_dup,
    X509V3_EXT_conf_nid, OSSL_PARAM_BLD_to_param(first, ...) { borrows first, ...; acquires result as library-object }
model BN_bin2bn, BN_lebin2bn, BN_mpi2bn(bytes, n, number) {
    borrows bytes, number
    when number == 0: acquires result as library-object
    when number != 0 and result != 0: returns number
}
model ASN1_INTEGER_to_BN(integer, number) {
    borrows integer, number
    when number == 0: acquires result as library-object
    when number != 0 and result != 0: returns number
}
model EVP_MD_CTX_free, EVP_CIPHER_CTX_free, EVP_ENCODE_CTX_free, EVP_MAC_CTX_free, EVP_KDF_CTX_free, EVP_PKEY_CTX_free,
    HMAC_CTX_free, BN_free, BN_clear_free, BN_CTX_free, BN_MONT_CTX_free, EC_POINT_free, EC_POINT_clear_free,
    EC_GROUP_free, ECDSA_SIG_free, X509_STORE_CTX_free, X509_NAME_free, X509_EXTENSION_free, X509_VERIFY_PARAM_free,
    ASN1_INTEGER_free, ASN1_OCTET_STRING_free, ASN1_TIME_free, BUF_MEM_free, OSSL_PARAM_BLD_free, OSSL_PARAM_free,
    PKCS12_free(object) { borrows object; releases object as library-object }

# Objects with a count of references. Another holder may keep one alive after the caller has dropped it.
model EVP_PKEY_new, RSA_new, DSA_new, DH_new, EC_KEY_new, X509_new, X509_REQ_new, X509_CRL_new, X509_STORE_new() {
    acquires result as counted-object
}
model EVP_MAC_fetch, EVP_MD_fetch, EVP_CIPHER_fetch, EVP_KDF_fetch, SSL_CTX_new, SSL_CTX_new_ex, SSL_new,
    X509_dup, EC_KEY_new_by_curve_name, EVP_PKEY_new_raw_private_key, EVP_PKEY_new_raw_public_key, EVP_PKEY_new_mac_key,
    BIO_new_connect(first, ...) { borrows first, ...; acquires result as counted-object }
model BIO_new(method) { keeps method; acquires result as counted-object }
model BIO_new_mem_buf(memory, n) { keeps memory; acquires result as counted-object }
model BIO_new_fd, BIO_new_socket, BIO_new_fp(source, closes) { keeps source; acquires result as counted-object }
model BIO_new_file(path, mode) { reads path, mode; acquires result as counted-object never-fails; may-return null }
model SSL_get1_peer_certificate, SSL_get1_session, X509_get_pubkey, X509_REQ_get_pubkey, EVP_PKEY_get1_RSA,
    EVP_PKEY_get1_DSA, EVP_PKEY_get1_DH, EVP_PKEY_get1_EC_KEY(holder) {
    borrows holder
    acquires result as counted-object never-fails
    may-return null depending on holder
}
model PEM_read_bio_X509, PEM_read_bio_X509_AUX, PEM_read_bio_X509_CRL, PEM_read_bio_X509_REQ, PEM_read_bio_PrivateKey,
    PEM_read_bio_PUBKEY, PEM_read_bio_RSAPrivateKey, PEM_read_bio_RSA_PUBKEY, PEM_read_bio_DHparams, PEM_read_X509,
    PEM_read_X509_CRL, PEM_read_PrivateKey, PEM_read_PUBKEY, PEM_read_RSAPrivateKey, PEM_read_RSA_PUBKEY,
    PEM_read_DHparams, d2i_X509_bio, d2i_X509_fp, d2i_PrivateKey_bio, d2i_PKCS12_bio,
    d2i_PKCS12_fp(source, reused, ...) {
    borrows source, ...
    keeps reused
    when reused == 0: acquires result as counted-object never-fails
    may-return null
}
model d2i_X509, d2i_X509_CRL, d2i_X509_REQ, d2i_PUBKEY, d2i_AutoPrivateKey, d2i_RSAPublicKey, d2i_RSAPrivateKey,
    d2i_ECDSA_SIG, d2i_SSL_SESSION(reused, in, n) {
    keeps reused
    reads in
    writes in (1 pointers)
    when reused == 0: acquires result as counted-object never-fails
    may-return null
}
model X509_up_ref, X509_CRL_up_ref, X509_STORE_up_ref, EVP_PKEY_up_ref, RSA_up_ref, DSA_up_ref, DH_up_ref,
    EC_KEY_up_ref, SSL_up_ref, SSL_CTX_up_ref, SSL_SESSION_up_ref, BIO_up_ref(object) { borrows object }
model EVP_PKEY_free, EVP_MAC_free, EVP_MD_free, EVP_CIPHER_free, EVP_KDF_free, RSA_free, DSA_free, DH_free, EC_KEY_free,
    X509_free, X509_REQ_free, X509_CRL_free, X509_STORE_free, SSL_free, SSL_CTX_free, SSL_SESSION_free, BIO_free,
    BIO_free_all, BIO_vfree(object) { releases object as counted-object; keeps object }

# These use their first argument without a test.
model EVP_DigestInit_ex, EVP_DigestInit_ex2, EVP_DigestInit, EVP_DigestUpdate, EVP_DigestFinal_ex, EVP_DigestFinal,
    EVP_DigestFinalXOF, EVP_MD_CTX_copy_ex, EVP_DigestSignInit, EVP_DigestSignUpdate, EVP_DigestSignFinal,
    EVP_DigestSign, EVP_DigestVerifyInit, EVP_DigestVerifyUpdate, EVP_DigestVerifyFinal, EVP_DigestVerify,
    EVP_SignFinal, EVP_VerifyFinal, EVP_EncryptInit_ex, EVP_EncryptUpdate, EVP_EncryptFinal_ex, EVP_EncryptFinal,
    EVP_DecryptInit_ex, EVP_DecryptUpdate, EVP_DecryptFinal_ex, EVP_DecryptFinal, EVP_CipherInit_ex, EVP_CipherUpdate,
    EVP_CipherFinal_ex, EVP_EncryptInit, EVP_DecryptInit, EVP_CipherInit, EVP_CIPHER_CTX_set_padding,
    EVP_CIPHER_CTX_set_key_length, EVP_MAC_init, EVP_MAC_update, EVP_MAC_final, EVP_MAC_CTX_set_params, HMAC_Init_ex,
    HMAC_Update, HMAC_Final, BN_set_word, BN_num_bits, BN_bn2bin, BN_bn2binpad, BN_is_zero, BN_CTX_start, BN_CTX_get,
    SSL_connect, SSL_accept, SSL_do_handshake, SSL_write, SSL_write_ex, SSL_peek, SSL_pending, SSL_shutdown,
    SSL_set_connect_state, SSL_set_accept_state, SSL_get_verify_result, SSL_set1_host, SSL_set_session, SSL_set_options,
    SSL_set_cipher_list, SSL_set_alpn_protos, SSL_CTX_set_options, SSL_CTX_clear_options, SSL_CTX_set_cipher_list,
    SSL_CTX_set_ciphersuites, SSL_CTX_set_verify_depth, SSL_CTX_set_default_verify_paths, SSL_CTX_load_verify_locations,
    SSL_CTX_use_certificate, SSL_CTX_use_certificate_file, SSL_CTX_use_certificate_chain_file, SSL_CTX_use_PrivateKey,
    SSL_CTX_use_PrivateKey_file, SSL_CTX_set_session_id_context, SSL_CTX_set_alpn_protos, SSL_CTX_get_cert_store,
    X509_get_subject_name, X509_get_issuer_name, X509_get_serialNumber, X509_getm_notBefore, X509_getm_notAfter,
    X509_get0_notBefore, X509_get0_notAfter, X509_get_ext_d2i, X509_digest, X509_verify, X509_check_host,
    X509_STORE_CTX_get_error, RSA_size, RSA_generate_key_ex, EC_KEY_get0_group, EC_KEY_get0_public_key,
    EC_KEY_set_public_key, EC_KEY_set_private_key(object, ...) { reads object; borrows object, ... }
model SSL_read, SSL_read_ex(connection, buffer, n, ...) {
    reads connection
    borrows connection, buffer, ...
    receives buffer
}
model SSL_set_fd, SSL_set_bio, SSL_set_verify, SSL_set_ex_data, SSL_CTX_set_verify, SSL_CTX_set_default_passwd_cb,
    SSL_CTX_set_default_passwd_cb_userdata, SSL_CTX_set_info_callback, SSL_CTX_set_ex_data, SSL_CTX_set_cert_store,
    SSL_CTX_callback_ctrl, RSA_set0_key, RSA_set0_factors, DH_set0_pqg, ECDSA_SIG_set0(object, ...) {
    reads object
    borrows object
    keeps ...
}

# These test it, or have no object.
model EVP_MD_CTX_reset, EVP_CIPHER_CTX_reset, EVP_CIPHER_CTX_ctrl, EVP_Digest, EVP_EncodeBlock, EVP_DecodeBlock,
    EVP_BytesToKey, EVP_KDF_derive, EVP_PKEY_keygen_init, EVP_PKEY_keygen, EVP_PKEY_derive_init,
    EVP_PKEY_derive_set_peer, EVP_PKEY_derive, EVP_PKEY_sign_init, EVP_PKEY_sign, EVP_PKEY_verify_init, EVP_PKEY_verify,
    EVP_PKEY_encrypt_init, EVP_PKEY_encrypt, EVP_PKEY_decrypt_init, EVP_PKEY_decrypt, EVP_PKEY_fromdata_init,
    EVP_PKEY_fromdata, EVP_PKEY_CTX_set_rsa_padding, EVP_PKEY_CTX_set_rsa_keygen_bits, EVP_PKEY_CTX_set_signature_md,
    EVP_PKEY_get_size, EVP_PKEY_get_bits, EVP_PKEY_get_base_id, EVP_PKEY_get_id, EVP_PKEY_set1_RSA,
    EVP_PKEY_set1_EC_KEY, EVP_PKEY_get_raw_public_key, PKCS5_PBKDF2_HMAC, PKCS5_PBKDF2_HMAC_SHA1, PKCS12_parse,
    RAND_bytes, RAND_priv_bytes, RAND_seed, ERR_error_string_n, ERR_print_errors_fp, ERR_print_errors, MD5_Init,
    MD5_Update, MD5_Final, SHA1_Init, SHA1_Update, SHA1_Final, SHA256_Init, SHA256_Update, SHA256_Final, SHA512_Init,
    SHA512_Update, SHA512_Final, BN_add, BN_sub, BN_mul, BN_div, BN_mod_exp, BN_mod_mul, BN_nnmod, BN_cmp, BN_rand,
    BN_CTX_end, EC_KEY_generate_key, EC_POINT_mul, EC_POINT_oct2point, EC_POINT_point2oct, RSA_sign, RSA_verify,
    RSA_public_encrypt, RSA_private_decrypt, BIO_write, BIO_puts, BIO_test_flags, BIO_set_flags,
    BIO_ctrl_pending, PEM_write_bio_X509, PEM_write_bio_PrivateKey, PEM_write_bio_PUBKEY, PEM_write_X509,
    PEM_write_PrivateKey, X509_set_version, X509_set_pubkey, X509_set_subject_name, X509_set_issuer_name, X509_add_ext,
    X509_check_private_key, X509_cmp, X509_NAME_add_entry_by_txt, X509_NAME_get_text_by_NID, X509_NAME_print_ex,
    X509_print, X509_sign, X509_STORE_add_cert, X509_STORE_add_crl, X509_STORE_set_flags, X509_STORE_load_locations,
    X509_verify_cert, ASN1_TIME_print, SSL_get_error, SSL_CTX_check_private_key(first, ...) { borrows first, ... }
model BIO_read, BIO_read_ex, BIO_gets(source, buffer, n, ...) { borrows source, buffer, ...; receives buffer }
model BIO_printf(sink, format, ...) { borrows sink; formats format }
model BIO_snprintf(s, n, format, ...) {
    formats format
    when n != 0: writes s (n bytes)
    when n != 0: text s from format, ...
}
model SSL_ctrl, SSL_CTX_ctrl, BIO_ctrl, BIO_int_ctrl, EVP_PKEY_assign, X509_STORE_CTX_init(object, ...) {
    borrows object
    keeps ...
}
# The result is the digest's buffer, or a static one.
model MD5, SHA1, SHA256, SHA384, SHA512(data, n, digest) { borrows data, digest; when digest != 0: returns digest }
model HMAC(kind, key, key_size, data, n, digest, size) {
    borrows key, data, digest, size
    when digest != 0 and result != 0: returns digest
}

model EVP_PKEY_dup, X509_CRL_dup, X509_REQ_dup, EC_KEY_dup, SSL_SESSION_dup(source) {
    borrows source
    acquires result as counted-object
}
model BN_to_ASN1_INTEGER(number, integer) {
    borrows number, integer
    when integer == 0: acquires result as library-object
    when integer != 0 and result != 0: returns integer
}
# These copy what they need, or take references of their own.
model BN_sqr, BN_mod_add, BN_mod_sub, BN_mod_sqr, BN_exp, BN_gcd, BN_lshift, BN_rshift, BN_add_word, BN_sub_word,
    BN_mul_word, BN_get_word, BN_ucmp, BN_is_one, BN_is_odd, BN_is_negative, BN_is_bit_set, BN_set_bit, BN_rand_range,
    BN_clear, EC_POINT_add, EC_POINT_cmp, EC_POINT_copy, EC_POINT_is_on_curve, EC_POINT_is_at_infinity,
    EC_POINT_get_affine_coordinates, EC_POINT_set_affine_coordinates, EC_GROUP_get_order, EC_GROUP_get_degree,
    EC_GROUP_get_curve_name, EC_KEY_set_group, EC_KEY_check_key, ECDSA_sign, ECDSA_verify, ECDSA_do_verify, EVP_PKEY_eq,
    EVP_PKEY_is_a, EVP_PKEY_set1_DH, EVP_PKEY_set1_DSA, EVP_PKEY_get_raw_private_key, EVP_PKEY_paramgen_init,
    EVP_PKEY_paramgen, ASN1_INTEGER_set, ASN1_INTEGER_get, ASN1_STRING_length, X509_set_serialNumber,
    X509_set1_notBefore, X509_set1_notAfter, X509_NAME_cmp, X509_NAME_entry_count, X509_NAME_get_index_by_NID,
    X509_REQ_set_pubkey, X509_REQ_set_subject_name, X509_REQ_sign, X509_REQ_verify, PEM_write_bio_X509_REQ,
    PEM_write_bio_X509_CRL, PEM_write_PUBKEY, i2d_X509, i2d_X509_bio, i2d_PUBKEY, i2d_PrivateKey, i2d_ECDSA_SIG,
    SSL_use_certificate, SSL_use_PrivateKey, SSL_CTX_add_client_CA, BIO_write_ex(first, ...) { borrows first, ... }
