#include <libxml/parser.h>
#include <libxml/xmlreader.h>
#include <stdio.h>
#include <stdlib.h>

int width_of(xmlNodePtr node)
{
    xmlChar *text = xmlGetProp(node, BAD_CAST "width");
    int width = atoi((char *)text); // expect: null-arg
    xmlFree(text);
    return width;
}

void show(xmlNodePtr node)
{
    xmlChar *text = xmlNodeGetContent(node); // expect: mem-leak
    printf("%s\n", text);
}

int has_root(const char *path)
{
    xmlDocPtr document = xmlReadFile(path, NULL, 0); // expect: mem-leak
    if (!document)
        return 0;
    if (!xmlDocGetRootElement(document))
        return 0;
    xmlFreeDoc(document);
    return 1;
}

xmlNodePtr root_of(const char *path)
{
    xmlDocPtr document = xmlReadFile(path, NULL, 0);
    xmlNodePtr root = document ? xmlDocGetRootElement(document) : NULL;
    if (!root)
        xmlFreeDoc(document);
    return root;
}

int count_nodes(const char *path)
{
    xmlTextReaderPtr reader = xmlReaderForFile(path, NULL, 0); // expect: mem-leak
    if (!reader)
        return -1;
    int count = 0, status;
    while ((status = xmlTextReaderRead(reader)) == 1)
        count++;
    if (status < 0)
        return -1;
    xmlFreeTextReader(reader);
    return count;
}
