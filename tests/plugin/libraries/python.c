// New, borrowed and stolen references.
#include <Python.h>

PyObject *appended_but_kept(PyObject *list, long number)
{
    PyObject *item = PyLong_FromLong(number); // expect: ref-leak
    if (!item || PyList_Append(list, item) < 0) {
        Py_XDECREF(item);
        return NULL;
    }
    Py_RETURN_NONE;
}

PyObject *stolen(long number)
{
    PyObject *tuple = PyTuple_New(1);
    if (!tuple)
        return NULL;
    PyObject *item = PyLong_FromLong(number);
    if (!item) {
        Py_DECREF(tuple);
        return NULL;
    }
    PyTuple_SET_ITEM(tuple, 0, item);
    return tuple;
}

int borrowed_and_pinned(PyObject *dictionary, PyObject *key)
{
    PyObject *value = PyDict_GetItem(dictionary, key);
    if (!value)
        return 0;
    Py_INCREF(value); // expect: ref-leak
    if (PyObject_IsTrue(value) < 0)
        return -1;
    Py_DECREF(value);
    return 0;
}

void dropped_twice(int has_failed)
{
    PyObject *list = PyList_New(0);
    if (!list)
        return;
    if (has_failed)
        Py_DECREF(list);
    Py_DECREF(list); // expect: use-after-free
}

Py_ssize_t kept_alive_by_its_container(PyObject *outer)
{
    PyObject *list = PyList_New(0);
    if (!list)
        return -1;
    int status = PyList_Append(outer, list);
    Py_DECREF(list);
    return status < 0 ? -1 : PyList_GET_SIZE(list);
}

PyObject *cached(void)
{
    static PyObject *name;
    if (!name)
        name = PyUnicode_InternFromString("name");
    Py_INCREF(name);
    return name;
}

PyObject *pair_that_takes_its_own(long number)
{
    PyObject *item = PyLong_FromLong(number); // expect: ref-leak
    return item ? Py_BuildValue("(iO)", 1, item) : NULL;
}

PyObject *pair_that_steals(long number)
{
    PyObject *item = PyLong_FromLong(number);
    return item ? Py_BuildValue("(iN)", 1, item) : NULL;
}

// The number is the only way back to the block.
PyObject *new_handle(void)
{
    void *block = malloc(8);
    if (!block)
        return NULL;
    PyObject *handle = PyLong_FromVoidPtr(block);
    if (!handle)
        free(block);
    return handle;
}

PyObject *new_capsule(PyCapsule_Destructor destroy)
{
    void *block = malloc(8);
    PyObject *capsule = block ? PyCapsule_New(block, "block", destroy) : NULL;
    if (!capsule)
        free(block);
    return capsule;
}
