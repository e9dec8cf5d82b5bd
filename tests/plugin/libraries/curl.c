#include <curl/curl.h>

int fetch(const char *address)
{
    CURL *transfer = curl_easy_init();
    if (!transfer)
        return -1;
    struct curl_slist *headers = curl_slist_append(NULL, "Accept: text/plain"); // expect: mem-leak
    headers = curl_slist_append(headers, "Connection: close");
    curl_easy_setopt(transfer, CURLOPT_URL, address);
    curl_easy_setopt(transfer, CURLOPT_HTTPHEADER, headers);
    CURLcode status = curl_easy_perform(transfer);
    curl_easy_cleanup(transfer);
    return status;
}

long status_of(CURL *transfer)
{
    long status;
    curl_easy_getinfo(transfer, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

void queue(CURLM *all, const char *address)
{
    CURL *transfer = curl_easy_init();
    curl_easy_setopt(transfer, CURLOPT_URL, address);
    curl_multi_add_handle(all, transfer);
}
