# libxml2. `xmlFree` and `xmlMalloc` are pointers to functions, and calls through them are modelled too.
# Most functions take null for a node or a string. A node that is linked into a tree is kept by it.
#
# headers: libxml/
# prefixes: xmlGet xmlNodeGet xmlNodeList xmlStr xmlFree xmlTextReader xmlTextWriter xmlXPath xmlReader xmlDocGet
# include: libxml/HTMLparser.h libxml/parser.h libxml/tree.h libxml/uri.h libxml/xmlreader.h libxml/xmlsave.h
# include: libxml/xmlschemas.h libxml/xmlwriter.h libxml/xpath.h libxml/xpathInternals.h
# include: libxml/relaxng.h
# packages: libxml-2.0

model xmlMalloc, xmlMallocAtomic(size) { acquires result as malloc uninit }
model xmlRealloc(block, size) {
    acquires result as malloc uninit
    copies block to result
    when result != 0: releases block as malloc
}
model xmlFree(block) { releases block as malloc }
model xmlStrdup, xmlStrndup, xmlCharStrdup, xmlCharStrndup, xmlStrsub, xmlMemStrdup(s, ...) {
    borrows s
    acquires result as malloc
    when s == 0: ensures result == 0
    text result from s
}
model xmlStrcat, xmlStrncat(s, more, ...) { borrows more; keeps s; acquires result as malloc; text result from s, more }
model xmlStrlen(s) { borrows s; pure; ensures result >= 0 }
model xmlStrcmp, xmlStrncmp, xmlStrcasecmp, xmlStrncasecmp, xmlStrEqual(a, b, ...) { borrows a, b; pure }
model xmlStrchr, xmlStrstr, xmlStrcasestr(s, wanted) {
    borrows s, wanted
    pure
    points result into s
    may-return null depending on s
}
model xmlEncodeEntitiesReentrant, xmlEncodeSpecialChars, xmlBuildURI, xmlURIEscapeStr, xmlURIEscape, xmlCanonicPath,
    xmlPathToURI, xmlSaveUri, xmlGetNodePath(...) { borrows ...; acquires result as malloc }

# The document decides whether an attribute or a text is there.
model xmlGetProp, xmlGetNoNsProp, xmlGetNsProp, xmlTextReaderGetAttribute,
    xmlTextReaderGetAttributeNs(node, name, ...) {
    borrows node, name, ...
    acquires result as malloc never-fails
    receives result
    may-return null
}
model xmlNodeGetContent, xmlNodeListGetString, xmlNodeListGetRawString, xmlNodeGetBase, xmlNodeGetLang,
    xmlTextReaderName, xmlTextReaderLocalName, xmlTextReaderValue, xmlTextReaderReadString, xmlTextReaderReadInnerXml,
    xmlTextReaderReadOuterXml, xmlTextReaderNamespaceUri, xmlTextReaderPrefix, xmlTextReaderGetAttributeNo(node, ...) {
    borrows node, ...
    acquires result as malloc never-fails
    receives result
    may-return null depending on node
}

# Every value has a text, if only an empty one.
model xmlXPathCastToString(value) { borrows value; acquires result as malloc; receives result }

model xmlReadFile, xmlReadMemory, xmlReadDoc, xmlReadFd, xmlParseFile, xmlParseMemory, xmlParseDoc, xmlRecoverFile,
    xmlRecoverMemory, xmlCtxtReadFile, xmlCtxtReadMemory, xmlCtxtReadDoc, xmlCtxtReadFd, htmlReadFile, htmlReadMemory,
    htmlReadDoc, htmlParseFile(source, ...) {
    borrows source, ...
    acquires result as library-object never-fails
    may-return null
}
model xmlNewDoc, xmlCopyDoc, xmlNewParserCtxt, xmlBufferCreate, xmlBufferCreateSize, xmlCreateURI,
    xmlSchemaNewParserCtxt, xmlSchemaNewValidCtxt, xmlNewTextWriterMemory(...) {
    borrows ...
    acquires result as library-object
}
# Some programs hold only the context, and free the document through it.
model xmlXPathNewContext(document) { acquires result as library-object; when result != 0: keeps document }
model xmlParseURI, xmlXPathCompile, xmlXPathEval, xmlXPathEvalExpression, xmlXPathCompiledEval,
    xmlSchemaParse(source, ...) {
    borrows source, ...
    acquires result as library-object never-fails
    may-return null depending on source
}
model xmlFreeDoc, xmlFreeParserCtxt, xmlBufferFree, xmlFreeURI, xmlXPathFreeContext, xmlXPathFreeObject,
    xmlXPathFreeCompExpr, xmlSchemaFree, xmlSchemaFreeParserCtxt, xmlSchemaFreeValidCtxt, xmlFreeTextReader,
    xmlFreeTextWriter(object) { borrows object; releases object as library-object }

# The root is reached through its document, and leads back to it.
model xmlDocGetRootElement(document) {
    borrows document
    pure
    points result into document
    may-return null depending on document
}
# Whoever holds the root holds the document, which is a node's ninth member.
model xmlDocSetRootElement(document, root) { borrows document; when root != 0: stores document in root[8]; keeps root }
model xmlNewNode(namespace, name) { borrows name; keeps namespace; acquires result as library-object }
model xmlNewText, xmlNewComment, xmlCopyNode(source, ...) { borrows source; acquires result as library-object }
model xmlFreeNode, xmlFreeNodeList(node) { releases node as counted-object; keeps node }
model xmlNewChild, xmlNewTextChild, xmlNewProp, xmlSetProp, xmlUnsetProp, xmlHasProp, xmlNewNs, xmlNodeSetContent,
    xmlNodeAddContent, xmlNodeSetName, xmlNodeIsText, xmlIsBlankNode, xmlChildElementCount, xmlGetLineNo, xmlSaveFile,
    xmlSaveFileEnc, xmlSaveFormatFile, xmlSaveFormatFileEnc, xmlDocDump, xmlDocFormatDump, xmlNodeDump, xmlBufferAdd,
    xmlBufferCat, xmlBufferCCat, xmlBufferLength, xmlBufferEmpty, xmlXPathRegisterNs, xmlSchemaValidateDoc(first, ...) {
    borrows first, ...
}
model xmlBufferContent(buffer) { borrows buffer; when result != 0: points result into buffer }
model xmlDocDumpMemory, xmlDocDumpFormatMemory, xmlDocDumpMemoryEnc,
    xmlDocDumpFormatMemoryEnc(document, out, size, ...) { borrows document, size, ...; acquires *out as malloc }

# A reader parses its memory, or its descriptor, as it goes.
model xmlReaderForFile, xmlNewTextReaderFilename, xmlNewTextWriterFilename(path, ...) {
    borrows path, ...
    acquires result as library-object never-fails
    may-return null
}
model xmlReaderForMemory, xmlReaderForDoc, xmlReaderForFd(source, ...) {
    keeps source
    borrows ...
    acquires result as library-object
}
model xmlReaderForIO(read, close, data, ...) { keeps read, close, data; borrows ...; acquires result as library-object }
model xmlTextReaderSetErrorHandler, xmlTextReaderSetStructuredErrorHandler, xmlSchemaSetValidErrors,
    xmlSchemaSetParserErrors(object, ...) { borrows object; keeps ... }
model xmlTextReaderRead, xmlTextReaderNext, xmlTextReaderNodeType, xmlTextReaderDepth, xmlTextReaderIsEmptyElement,
    xmlTextReaderHasValue, xmlTextReaderHasAttributes, xmlTextReaderAttributeCount, xmlTextReaderMoveToFirstAttribute,
    xmlTextReaderMoveToNextAttribute, xmlTextReaderMoveToAttribute, xmlTextReaderMoveToElement, xmlTextReaderIsValid,
    xmlTextReaderSetParserProp, xmlTextReaderGetParserLineNumber, xmlTextReaderExpand, xmlTextReaderClose,
    xmlTextWriterStartDocument, xmlTextWriterEndDocument, xmlTextWriterStartElement, xmlTextWriterEndElement,
    xmlTextWriterFullEndElement, xmlTextWriterWriteElement, xmlTextWriterWriteAttribute, xmlTextWriterWriteString,
    xmlTextWriterWriteRaw, xmlTextWriterWriteComment, xmlTextWriterWriteCDATA, xmlTextWriterWriteBase64,
    xmlTextWriterSetIndent, xmlTextWriterSetIndentString, xmlTextWriterFlush(object, ...) { borrows object, ... }
model xmlTextWriterWriteFormatElement, xmlTextWriterWriteFormatAttribute(writer, name, format, ...) {
    borrows writer, name
    formats format
}
model xmlTextReaderConstName, xmlTextReaderConstLocalName, xmlTextReaderConstValue,
    xmlTextReaderConstNamespaceUri(reader) {
    borrows reader
    points result into reader
    may-return null depending on reader
}

model xmlXPathCastNodeToString(node) { borrows node; acquires result as malloc; receives result }
model xmlURIUnescapeString(text, n, out) {
    borrows text, out
    when out == 0: acquires result as malloc
    when out != 0 and result != 0: returns out
}
model xmlXPathNodeEval(node, text, context) {
    borrows node, text, context
    acquires result as library-object never-fails
    may-return null depending on text
}
model xmlRelaxNGNewParserCtxt, xmlRelaxNGNewValidCtxt(source) { borrows source; acquires result as library-object }
model xmlRelaxNGParse(context) {
    borrows context
    acquires result as library-object never-fails
    may-return null depending on context
}
model xmlRelaxNGFree, xmlRelaxNGFreeParserCtxt, xmlRelaxNGFreeValidCtxt(object) {
    borrows object
    releases object as library-object
}
model xmlRelaxNGValidateDoc, xmlSchemaValidateFile, xmlXPathCastToNumber, xmlXPathCastToBoolean, xmlNodeSetContentLen,
    xmlNodeAddContentLen, xmlUTF8Strlen, xmlCheckUTF8, xmlTextWriterStartAttribute, xmlTextWriterEndAttribute,
    xmlTextWriterStartElementNS, xmlTextWriterWriteAttributeNS(first, ...) { borrows first, ... }
