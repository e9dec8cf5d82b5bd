#include <libxml/parser.h>
#include <libxml/xmlreader.h>
#include <libxml/xpath.h>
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

// The root leads back to its document.
xmlNodePtr new_tree(void)
{
    xmlDocPtr document = xmlNewDoc(BAD_CAST "1.0");
    if (!document)
        return NULL;
    xmlNodePtr root = xmlNewNode(NULL, BAD_CAST "notes");
    if (!root) {
        xmlFreeDoc(document);
        return NULL;
    }
    xmlDocSetRootElement(document, root);
    return root;
}

xmlXPathContextPtr open_for_queries(const char *path)
{
    xmlDocPtr document = xmlReadFile(path, NULL, 0);
    if (!document)
        return NULL;
    xmlXPathContextPtr context = xmlXPathNewContext(document);
    if (!context)
        xmlFreeDoc(document);
    return context;
}

int length_of_copy(const xmlChar *text)
{
    xmlChar *copy = xmlStrdup(text);
    if (!text)
        return 0;
    int length = xmlStrlen(copy);
    xmlFree(copy);
    return length;
}

void save_empty(const char *path)
{
    xmlDocPtr document = xmlNewDoc(BAD_CAST "1.0"); // expect: mem-leak
    xmlDocSetRootElement(document, xmlNewNode(NULL, BAD_CAST "notes"));
    xmlSaveFile(path, document);
}

void save_note(const char *path)
{
    xmlDocPtr document = xmlNewDoc(BAD_CAST "1.0");
    xmlNodePtr root = xmlNewNode(NULL, BAD_CAST "notes");
    xmlDocSetRootElement(document, root);
    xmlNewChild(root, NULL, BAD_CAST "note", NULL);
    xmlSaveFile(path, document);
    xmlFreeDoc(document);
}

int is_named(xmlNodePtr node, const xmlChar *name)
{
    xmlChar *copy = xmlStrdup(name); // expect: mem-leak
    return xmlStrEqual(node->name, copy);
}
