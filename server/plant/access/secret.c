#include "server/plant/access/secret.h"

#include <sodium.h>

#define OVERHEAD (crypto_secretbox_NONCEBYTES + crypto_secretbox_MACBYTES)

char *secret_new(const char *prefix)
{
    unsigned char secret[24];
    char hex[2 * sizeof secret + 1];
    randombytes_buf(secret, sizeof secret);
    return g_strconcat(prefix, sodium_bin2hex(hex, sizeof hex, secret, sizeof secret), NULL);
}

char *secret_digest(const char *secret)
{
    unsigned char hash[crypto_generichash_BYTES];
    char hex[2 * sizeof hash + 1];
    crypto_generichash(hash, sizeof hash, (const unsigned char *)secret, strlen(secret), NULL, 0);
    return g_strdup(sodium_bin2hex(hex, sizeof hex, hash, sizeof hash));
}

static void derive_key(unsigned char key[crypto_secretbox_KEYBYTES], const char *secret)
{
    static const unsigned char PURPOSE[] = "lotmark sealed text";
    crypto_generichash(key, crypto_secretbox_KEYBYTES, (const unsigned char *)secret, strlen(secret), PURPOSE,
                       sizeof PURPOSE);
}

char *secret_seal(const char *secret, const char *text)
{
    unsigned char key[crypto_secretbox_KEYBYTES];
    derive_key(key, secret);
    size_t length = strlen(text);
    g_autofree unsigned char *box = g_malloc(OVERHEAD + length);
    randombytes_buf(box, crypto_secretbox_NONCEBYTES);
    crypto_secretbox_easy(box + crypto_secretbox_NONCEBYTES, (const unsigned char *)text, length, box, key);
    return g_base64_encode(box, OVERHEAD + length);
}

char *secret_open(const char *secret, const char *sealed)
{
    unsigned char key[crypto_secretbox_KEYBYTES];
    derive_key(key, secret);
    size_t size = 0;
    g_autofree unsigned char *box = g_base64_decode(sealed, &size);
    g_autofree char *text = g_malloc0(size + 1);
    if (size < OVERHEAD ||
        crypto_secretbox_open_easy((unsigned char *)text, box + crypto_secretbox_NONCEBYTES,
                                   size - crypto_secretbox_NONCEBYTES, box, key) != 0)
        return NULL;
    return g_steal_pointer(&text);
}
