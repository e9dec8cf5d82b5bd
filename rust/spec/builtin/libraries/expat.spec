# Expat. Handlers and their data are kept, as by any function with no model, but the parser is not.
#
# headers: expat.h
# include: expat.h

model XML_ParserCreate, XML_ParserCreateNS(encoding, ...) { borrows encoding; acquires result as library-object }
model XML_ExternalEntityParserCreate(parent, context, encoding) {
    borrows parent, context, encoding
    acquires result as library-object
}
model XML_ParserFree(parser) { releases parser as library-object }
model XML_SetUserData, XML_SetElementHandler, XML_SetStartElementHandler, XML_SetEndElementHandler,
    XML_SetCharacterDataHandler, XML_SetCommentHandler, XML_SetProcessingInstructionHandler, XML_SetCdataSectionHandler,
    XML_SetDefaultHandler, XML_SetDefaultHandlerExpand, XML_SetDoctypeDeclHandler, XML_SetEntityDeclHandler,
    XML_SetNamespaceDeclHandler, XML_SetXmlDeclHandler, XML_SetExternalEntityRefHandler,
    XML_SetUnknownEncodingHandler(parser, ...) { borrows parser; keeps ... }
model XML_Parse, XML_ParseBuffer, XML_ResumeParser, XML_StopParser, XML_ParserReset, XML_SetEncoding, XML_SetBase,
    XML_SetParamEntityParsing, XML_GetErrorCode, XML_GetCurrentLineNumber, XML_GetCurrentColumnNumber,
    XML_GetCurrentByteIndex(parser, ...) { borrows parser, ... }
model XML_GetBuffer(parser, n) { borrows parser; when result != 0: points result into parser }
model XML_ErrorString(code) { static-result }
model XML_ParserCreate_MM(encoding, allocator, separator) {
    borrows encoding, allocator, separator
    acquires result as library-object
}
model XML_SetStartCdataSectionHandler, XML_SetEndCdataSectionHandler, XML_SetStartDoctypeDeclHandler,
    XML_SetEndDoctypeDeclHandler, XML_SetStartNamespaceDeclHandler, XML_SetEndNamespaceDeclHandler,
    XML_SetElementDeclHandler, XML_SetAttlistDeclHandler, XML_SetNotationDeclHandler, XML_SetSkippedEntityHandler,
    XML_SetNotStandaloneHandler(parser, ...) { borrows parser; keeps ... }
model XML_SetReturnNSTriplet, XML_SetHashSalt, XML_UseForeignDTD, XML_GetParsingStatus, XML_GetCurrentByteCount,
    XML_GetSpecifiedAttributeCount(parser, ...) { borrows parser, ... }
