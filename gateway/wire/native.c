/* `scan` and `frame` of reference.py, which says what they do. A property test compares them. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>

typedef unsigned char byte;

enum { SOH = 1, TRAILER = 7, MOST_DIGITS = 9, LONGEST_NUMBER = 21, ON_STACK = 1024 };

static uint64_t word_at(const byte *at)
{
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return word;
}

/* Returns whether the bytes are all ASCII. The compiler takes them sixteen at a time. */
static int make_trailer(byte *out, const byte *start, const byte *end)
{
    byte sum = 0, bits = 0;
    for (const byte *at = start; at < end; at++) {
        sum += *at;
        bits |= *at;
    }
    memcpy(out, "10=", 3);
    out[3] = '0' + sum / 100;
    out[4] = '0' + sum / 10 % 10;
    out[5] = '0' + sum % 10;
    out[6] = SOH;
    return bits < 128;
}

/* ---- Reading ---- */

static PyObject *text_of(const byte *data, Py_ssize_t size, int ascii)
{
    if (!ascii)
        return PyUnicode_DecodeLatin1((const char *)data, size, NULL);
    PyObject *text = PyUnicode_New(size, 127);
    if (text != NULL)
        memcpy(PyUnicode_1BYTE_DATA(text), data, size);
    return text;
}

/* Most values were in the last few messages too. Sharing a string saves making and hashing it. */
enum { SHARED_BITS = 11, LONGEST_SHARED = 128 };
static PyObject *shared[1 << SHARED_BITS];

static inline PyObject *shared_text_of(const byte *data, Py_ssize_t size, int ascii, uint64_t hash)
{
    if (size > LONGEST_SHARED)
        return text_of(data, size, ascii);
    PyObject **slot = &shared[hash * 0x9E3779B97F4A7C15 >> (64 - SHARED_BITS)];
    if (*slot == NULL || PyUnicode_GET_LENGTH(*slot) != size
        || memcmp(PyUnicode_1BYTE_DATA(*slot), data, size) != 0) {
        PyObject *text = text_of(data, size, ascii);
        if (text == NULL)
            return NULL;
        Py_XSETREF(*slot, text);
    }
    return Py_NewRef(*slot);
}

/* The body ends with SOH, and the trailer after it makes a word readable from any of its bytes. */
static inline PyObject *value_of(unsigned tag, const byte *data, Py_ssize_t size, int ascii)
{
    if (tag == 34 || tag == 11 || tag == 41) /* never seen twice, so they would only evict */
        return text_of(data, size, ascii);
    uint64_t hash = word_at(data) + (size > 8 ? 3 * word_at(data + size - 8) : 0);
    return shared_text_of(data, size, ascii, hash);
}

/* `tags` and `values` have room for all that the body can hold. Returns None or the result. */
static PyObject *split(
    const byte *start, const byte *at, const byte *end, int ascii, byte *tags, PyObject **values)
{
    PyObject *list = NULL, *whole = NULL, *key = NULL, *found = NULL;
    Py_ssize_t count = 0;
    byte *out = tags;
    uint64_t layout = 0;
    while (at < end) {
        const byte *first = at;
        unsigned tag = 0;
        for (byte digit; (digit = *at - '0') < 10; at++) {
            tag = tag * 10 + digit;
            *out++ = '0' + digit;
        }
        if (at == first || at - first > MOST_DIGITS || *at++ != '=' || *at == SOH) {
            found = Py_NewRef(Py_None);
            goto done;
        }
        *out++ = ' ';
        layout = layout * 31 + tag;
        const byte *stop = at[1] == SOH ? at + 1 : memchr(at, SOH, end - at);
        if ((values[count] = value_of(tag, at, stop - at, ascii)) == NULL)
            goto done;
        count++;
        at = stop + 1;
    }
    if ((whole = text_of(start, end + TRAILER - start, ascii))
        && (key = shared_text_of(tags, out - tags - 1, 1, layout)) && (list = PyList_New(count))) {
        for (; count; count--)
            PyList_SET_ITEM(list, count - 1, values[count - 1]);
        found = PyTuple_Pack(3, whole, key, list);
    }
done:
    while (count)
        Py_DECREF(values[--count]);
    Py_XDECREF(whole);
    Py_XDECREF(key);
    Py_XDECREF(list);
    return found;
}

static PyObject *scan(PyObject *module, PyObject *const *args, Py_ssize_t count)
{
    if (count != 2 || !PyBytes_Check(args[0]))
        return PyErr_Format(PyExc_TypeError, "scan takes bytes and a place in them");
    Py_ssize_t place = PyLong_AsSsize_t(args[1]), size = PyBytes_GET_SIZE(args[0]);
    if (place < 0)
        return PyErr_Occurred() ? NULL : PyErr_Format(PyExc_ValueError, "a negative place");
    if (size - place < 12)
        Py_RETURN_NONE;
    const byte *start = (byte *)PyBytes_AS_STRING(args[0]) + place, *last = start + size - place;
    if (memcmp(start, "8=FIX.4.2\0019=", 12) != 0 && memcmp(start, "8=FIX.4.4\0019=", 12) != 0)
        Py_RETURN_NONE;
    const byte *body = start + 12; /* bytes end with a zero, which is neither a digit nor SOH */
    Py_ssize_t length = 0;
    for (; *body >= '0' && *body <= '9' && body - start < 12 + MOST_DIGITS; body++)
        length = length * 10 + (*body - '0');
    if (*body++ != SOH || length == 0 || length + TRAILER > last - body)
        Py_RETURN_NONE;
    const byte *end = body + length;
    byte trailer[TRAILER];
    int ascii = make_trailer(trailer, start, end);
    if (memcmp(body, "35=", 3) != 0 || end[-1] != SOH || memcmp(end, trailer, TRAILER) != 0)
        Py_RETURN_NONE;

    if (length <= ON_STACK) { /* a field has four bytes at least */
        byte tags[ON_STACK];
        PyObject *values[ON_STACK / 4];
        return split(start, body, end, ascii, tags, values);
    }
    byte *tags = PyMem_Malloc(length);
    PyObject **values = PyMem_New(PyObject *, length / 4);
    PyObject *found =
        tags && values ? split(start, body, end, ascii, tags, values) : PyErr_NoMemory();
    PyMem_Free(tags);
    PyMem_Free(values);
    return found;
}

/* ---- Writing ---- */

static byte *put_number(byte *out, uint64_t number)
{
    byte *end = out + 1;
    for (uint64_t power = 10; number >= power; power *= 10) /* the number is under 2 ** 63 */
        end++;
    for (byte *at = end; at > out; number /= 10)
        *--at = '0' + number % 10;
    return end;
}

static inline byte *put_text(byte *out, PyObject *text)
{
    Py_ssize_t size = PyUnicode_GET_LENGTH(text);
    if (PyUnicode_IS_COMPACT_ASCII(text)) {
        memcpy(out, (PyASCIIObject *)text + 1, size);
        return out + size;
    }
    for (Py_ssize_t at = 0; at < size; at++) {
        Py_UCS4 code = PyUnicode_READ_CHAR(text, at);
        *out++ = code < 256 ? code : '?';
    }
    return out;
}

/* Returns the end of what it wrote, or NULL. */
static byte *put_integer(byte *out, PyObject *integer)
{
    long long number = PyLong_AsLongLong(integer);
    if (number >= 0)
        return put_number(out, number);
    return PyErr_Occurred() ? NULL : out + sprintf((char *)out, "%lld", number);
}

static PyObject *enclose(PyObject *version, const byte *body, Py_ssize_t length)
{
    byte digits[LONGEST_NUMBER];
    Py_ssize_t width = put_number(digits, length) - digits;
    Py_ssize_t size = PyUnicode_GET_LENGTH(version) + width + length + 6;
    PyObject *message = PyBytes_FromStringAndSize(NULL, size + TRAILER);
    if (message != NULL) {
        byte *start = (byte *)PyBytes_AS_STRING(message);
        memcpy(start, "8=", 2);
        byte *out = put_text(start + 2, version);
        memcpy(out, "\0019=", 3);
        memcpy(out + 3, digits, width);
        out[3 + width] = SOH;
        memcpy(out + 4 + width, body, length);
        make_trailer(start + size, start, start + size);
    }
    return message;
}

/* Writes the parts from `out` on. Returns their length, or that of the room which they need. */
static Py_ssize_t put_parts(byte *out, Py_ssize_t room, PyObject *const *parts, Py_ssize_t count)
{
    Py_ssize_t used = 0;
    for (PyObject *const *part = parts; part < parts + count; part++) {
        if (PyUnicode_CheckExact(*part)) {
            Py_ssize_t size = PyUnicode_GET_LENGTH(*part);
            if (size && used + size <= room)
                put_text(out + used, *part);
            used += size;
        }
        else if (!PyLong_CheckExact(*part)) {
            PyErr_SetString(PyExc_TypeError, "a part must be a str or an int");
            return -1;
        }
        else if (used + LONGEST_NUMBER > room)
            used += LONGEST_NUMBER;
        else {
            byte *end = put_integer(out + used, *part);
            if (end == NULL)
                return -1;
            used = end - out;
        }
    }
    return used;
}

static PyObject *frame(PyObject *module, PyObject *const *args, Py_ssize_t count)
{
    if (count < 1 || !PyUnicode_CheckExact(args[0]))
        return PyErr_Format(PyExc_TypeError, "frame takes a version, and then the parts");
    byte small[ON_STACK];
    Py_ssize_t length = put_parts(small, ON_STACK, args + 1, count - 1);
    if (length <= ON_STACK)
        return length < 0 ? NULL : enclose(args[0], small, length);
    byte *large = PyMem_Malloc(length + LONGEST_NUMBER);
    if (large == NULL)
        return PyErr_NoMemory();
    length = put_parts(large, length + LONGEST_NUMBER, args + 1, count - 1);
    PyObject *message = length < 0 ? NULL : enclose(args[0], large, length);
    PyMem_Free(large);
    return message;
}

static PyMethodDef functions[] = {
    {"scan", (PyCFunction)(void (*)(void))scan, METH_FASTCALL, NULL},
    {"frame", (PyCFunction)(void (*)(void))frame, METH_FASTCALL, NULL},
    {NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "gateway.wire.native", NULL, -1, functions};

PyMODINIT_FUNC PyInit_native(void)
{
    return PyModule_Create(&definition);
}
