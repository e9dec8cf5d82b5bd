# Python's C API, from its manual: which results are new references, and which arguments are stolen. A function with
# no model may keep what it is given.
#
# prefixes: Py _Py
# replaces-bodies: yes
# include: Python.h
# packages: python3

model Py_DECREF(object) { releases object as reference; keeps object }
model Py_XDECREF, Py_DecRef(object) { when object != 0: releases object as reference; keeps object }
model Py_INCREF, Py_XINCREF, Py_IncRef(object) { borrows object }

# New references.
model PyList_New, PyTuple_New, PyLong_FromLong, PyLong_FromUnsignedLong, PyLong_FromLongLong,
    PyLong_FromUnsignedLongLong, PyLong_FromSsize_t, PyLong_FromSize_t, PyLong_FromDouble, PyFloat_FromDouble,
    PyUnicode_FromOrdinal(number) { acquires result as reference }
# The number can be turned back into the pointer.
model PyLong_FromVoidPtr(pointer) { keeps pointer; acquires result as reference }
model PyDict_New() { acquires result as reference }
model PyUnicode_FromString, PyUnicode_FromStringAndSize, PyUnicode_FromFormat, PyUnicode_FromWideChar,
    PyUnicode_FromEncodedObject, PyUnicode_InternFromString, PyUnicode_Decode, PyUnicode_DecodeUTF8,
    PyUnicode_DecodeASCII, PyUnicode_DecodeLatin1, PyUnicode_DecodeFSDefault, PyUnicode_DecodeFSDefaultAndSize,
    PyUnicode_DecodeLocale, PyUnicode_AsUTF8String, PyUnicode_AsASCIIString, PyUnicode_AsLatin1String,
    PyUnicode_AsEncodedString, PyUnicode_EncodeFSDefault, PyUnicode_Concat, PyUnicode_Join, PyUnicode_Format,
    PyUnicode_Split, PyUnicode_Substring, PyUnicode_Replace, PyBytes_FromString, PyBytes_FromStringAndSize,
    PyBytes_FromFormat, PyBytes_FromObject, PyByteArray_FromStringAndSize, PyByteArray_FromObject, PyLong_FromString,
    PyFloat_FromString, PyList_AsTuple, PyList_GetSlice, PyTuple_GetSlice, PyTuple_Pack, PyDict_Copy, PyDict_Keys,
    PyDict_Values, PyDict_Items, PySet_New, PyFrozenSet_New, PySet_Pop, PySequence_GetItem, PySequence_GetSlice,
    PySequence_Fast, PySequence_List, PySequence_Tuple, PySequence_Concat, PyMapping_GetItemString, PyMapping_Keys,
    PyMapping_Values, PyMapping_Items, PyNumber_Long, PyNumber_Float, PyNumber_Index, PyNumber_Add, PyNumber_Subtract,
    PyNumber_Multiply, PyNumber_Negative, PyNumber_And, PyNumber_Or, PyNumber_Lshift, PyNumber_Rshift, PyObject_Str,
    PyObject_Repr, PyObject_ASCII, PyObject_Bytes, PyObject_Type, PyObject_Dir, PyObject_GetAttr,
    PyObject_GetAttrString, PyObject_GetItem, PyObject_GetIter, PyObject_RichCompare, PyObject_Call,
    PyObject_CallObject, PyObject_CallNoArgs, PyObject_CallOneArg, PyObject_CallFunctionObjArgs,
    PyObject_CallMethodObjArgs, PyIter_Next, PyImport_ImportModule, PyImport_Import, PyErr_NewException,
    PyErr_NewExceptionWithDoc, PyMemoryView_FromObject, PySlice_New, PyStructSequence_New, PyWeakref_NewRef(...) {
    borrows ...
    acquires result as reference
}
# The format `N` steals its argument.
model Py_BuildValue, _Py_BuildValue_SizeT(format, ...) {
    reads format
    when lacks(format, "N") == 0: keeps ...
    when lacks(format, "N") == 1: borrows ...
    acquires result as reference
}
model PyObject_CallFunction, _PyObject_CallFunction_SizeT(callable, format, ...) {
    borrows callable, format
    when lacks(format, "N") == 0: keeps ...
    when lacks(format, "N") == 1: borrows ...
    acquires result as reference
}
model PyObject_CallMethod, _PyObject_CallMethod_SizeT(object, name, format, ...) {
    borrows object, name, format
    when lacks(format, "N") == 0: keeps ...
    when lacks(format, "N") == 1: borrows ...
    acquires result as reference
}

model PyCFunction_NewEx, PyCMethod_New(method, self, ...) {
    keeps method
    borrows self, ...
    acquires result as reference
}

# Stolen references. `PyModule_AddObject` steals only when it succeeds, which few callers allow for.
model PyList_SetItem, PyList_SET_ITEM, PyTuple_SetItem, PyTuple_SET_ITEM, PyStructSequence_SetItem,
    PyModule_AddObject(container, place, item) { borrows container; keeps item }
model PyException_SetCause, PyException_SetContext(exception, other) { borrows exception; keeps other }

# These take references of their own if they need any, and those that they return are borrowed.
model PyList_Append, PyList_Insert, PyList_GetItem, PyList_Size, PyList_Sort, PyList_Reverse, PyList_SetSlice,
    PyTuple_GetItem, PyTuple_Size, PyStructSequence_GetItem, PyDict_SetItem, PyDict_SetItemString, PyDict_GetItem,
    PyDict_GetItemString, PyDict_GetItemWithError, PyDict_DelItem, PyDict_DelItemString, PyDict_Contains, PyDict_Next,
    PyDict_Size, PyDict_Clear, PyDict_Update, PyDict_Merge, PyDict_SetDefault, PySet_Add, PySet_Contains,
    PySet_Discard, PySet_Size, PySequence_Check, PySequence_Size, PySequence_Contains, PySequence_SetItem,
    PySequence_DelItem, PyMapping_Check, PyMapping_Size, PyMapping_SetItemString, PyMapping_HasKey,
    PyMapping_HasKeyString, PyObject_SetAttr, PyObject_SetAttrString, PyObject_HasAttr, PyObject_HasAttrString,
    PyObject_SetItem, PyObject_DelItem, PyObject_IsTrue, PyObject_Not, PyObject_IsInstance, PyObject_IsSubclass,
    PyObject_RichCompareBool, PyObject_Size, PyObject_Hash, PyObject_GetBuffer, PyObject_AsFileDescriptor,
    PyCallable_Check, PyIter_Check, PyNumber_Check, PyNumber_AsSsize_t, PyLong_AsLong, PyLong_AsUnsignedLong,
    PyLong_AsLongLong, PyLong_AsUnsignedLongLong, PyLong_AsSsize_t, PyLong_AsSize_t, PyLong_AsLongAndOverflow,
    PyLong_AsDouble, PyFloat_AsDouble, PyBytes_AsString, PyBytes_AsStringAndSize, PyBytes_Size, PyByteArray_AsString,
    PyByteArray_Size, PyUnicode_AsUTF8, PyUnicode_AsUTF8AndSize, PyUnicode_GetLength, PyUnicode_Compare,
    PyUnicode_CompareWithASCIIString, _PyUnicode_Ready, PyErr_SetObject, PyErr_SetString, PyErr_SetNone,
    PyErr_ExceptionMatches, PyErr_GivenExceptionMatches, PyErr_WarnEx, PyErr_WriteUnraisable, PyModule_AddObjectRef,
    PyModule_GetDict, PyCapsule_GetPointer, PyArg_ParseTuple, _PyArg_ParseTuple_SizeT, PyArg_ParseTupleAndKeywords,
    _PyArg_ParseTupleAndKeywords_SizeT(...) { borrows ... }
model PyErr_Format, PyErr_NoMemory, PyErr_SetFromErrno, PyErr_SetFromErrnoWithFilename(...) {
    borrows ...
    returns null
}

# More new references.
model PyByteArray_Concat, PyComplex_FromDoubles, PyDictProxy_New, PyException_GetCause, PyException_GetContext,
    PyException_GetTraceback, PyFile_GetLine, PyImport_GetModule, PyImport_ImportModuleLevel, PyImport_ReloadModule,
    PyMethod_New, PyModule_GetNameObject, PyModule_GetFilenameObject, PyNumber_Absolute, PyNumber_Divmod,
    PyNumber_FloorDivide, PyNumber_TrueDivide, PyNumber_Remainder, PyNumber_Power, PyNumber_Invert, PyNumber_Positive,
    PyNumber_Xor, PyNumber_ToBase, PyNumber_InPlaceAdd, PyNumber_InPlaceOr, PyOS_FSPath, PyObject_GenericGetAttr,
    PySeqIter_New, PyCallIter_New, PySequence_Repeat, PyUnicode_New, PyUnicode_FromObject, PyUnicode_FromKindAndData,
    PyUnicode_DecodeUTF16, PyUnicode_DecodeUTF32, PyUnicode_AsUTF16String, PyUnicode_AsUTF32String,
    PyUnicode_EncodeLocale, PyUnicode_Splitlines, PyWeakref_NewProxy, PyRun_StringFlags, PyEval_EvalCode(...) {
    borrows ...
    acquires result as reference
}
# These go on using the memory that they are given.
model PyCapsule_New, PyMemoryView_FromMemory(...) { keeps ...; acquires result as reference }
model PyErr_Restore, PyErr_SetExcInfo(type, value, traceback) { keeps type, value, traceback }
