/* Reads lines of plain decimal numbers in one pass, several times as fast as a general CSV parser.
 *
 * It takes only what it can read exactly, and refuses the whole text otherwise; Arrow then reads that text. An integer
 * up to 2^53 and a power of ten up to 10^22 are both exact as doubles, so their one product or quotient is the
 * correctly rounded number (Clinger, 1990): bit for bit what Arrow and Python give.
 *
 * No loop here passes a line feed, and the text must end with one. That is what keeps every read within the text.
 */
#define Py_LIMITED_API 0x030B0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <float.h>
#include <stdbool.h>
#include <stdint.h>

#if FLT_EVAL_METHOD != 0 || defined(__FAST_MATH__)
#error "These floats would not be rounded exactly. dryout works without this module."
#endif

#define MOST_DIGITS 19 /* that cannot overflow 64 bits */
#define MOST_EXPONENT_DIGITS 3
#define LARGEST_EXACT_INTEGER ((uint64_t)1 << 53)
#define LARGEST_EXACT_POWER 22

static const double POWERS_OF_TEN[LARGEST_EXACT_POWER + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
};

typedef struct {
    char separator, decimal_mark;
    const char *is_wanted; /* for each field of a line */
    Py_ssize_t width, rows;
} Layout;

/* Each of these readers returns the place after what it has read, or NULL to refuse. */

static inline const char *append_digits(const char *at, uint64_t *integer) {
    for (unsigned digit; (digit = (unsigned)(unsigned char)*at - '0') < 10; at++) *integer = 10 * *integer + digit;
    return at;
}

static inline const char *read_sign(const char *at, bool *is_negative) {
    *is_negative = *at == '-';
    return at + (*is_negative || *at == '+');
}

static const char *add_exponent(const char *at, Py_ssize_t *power) {
    bool is_negative;
    uint64_t exponent = 0;
    const char *first = read_sign(at, &is_negative), *end = append_digits(first, &exponent);
    if (end == first || end - first > MOST_EXPONENT_DIGITS) return NULL;
    *power += is_negative ? -(Py_ssize_t)exponent : (Py_ssize_t)exponent;
    return end;
}

static inline const char *read_number(const char *at, char decimal_mark, double *number) {
    bool is_negative;
    uint64_t integer = 0;
    const char *first = read_sign(at, &is_negative);
    at = append_digits(first, &integer);
    Py_ssize_t digits = at - first, power = 0;
    if (*at == decimal_mark) {
        first = at + 1;
        at = append_digits(first, &integer);
        digits += at - first;
        power -= at - first;
    }
    if (digits == 0 || digits > MOST_DIGITS || integer > LARGEST_EXACT_INTEGER) return NULL;
    if ((*at == 'e' || *at == 'E') && !(at = add_exponent(at + 1, &power))) return NULL;
    if (power < -LARGEST_EXACT_POWER || power > LARGEST_EXACT_POWER) return NULL;
    double size = (double)(int64_t)integer;
    size = power > 0 ? size * POWERS_OF_TEN[power] : size / POWERS_OF_TEN[-power];
    *number = is_negative ? -size : size;
    return at;
}

static inline const char *skip_field(const char *at, char separator) {
    for (; *at != separator && *at != '\n'; at++)
        if (*at == '"' || *at == '#') return NULL; /* it may hold separators, or begin a comment */
    return at;
}

static bool read_lines(const char *at, const char *end, Layout layout, double *columns) {
    for (Py_ssize_t row = 0; row < layout.rows; row++) {
        if (at == end) return false;
        for (Py_ssize_t field = 0, place = row; field < layout.width; field++) {
            if (layout.is_wanted[field]) {
                at = read_number(at, layout.decimal_mark, &columns[place]);
                place += layout.rows;
            } else {
                at = skip_field(at, layout.separator);
            }
            if (!at || *at++ != (field + 1 < layout.width ? layout.separator : '\n')) return false;
        }
    }
    return at == end;
}

static PyObject *scan(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *text;
    Py_ssize_t length, wanted = 0;
    Layout layout;
    Py_buffer out;
    if (!PyArg_ParseTuple(arguments, "y#ccy#w*", &text, &length, &layout.separator, &layout.decimal_mark,
                          &layout.is_wanted, &layout.width, &out))
        return NULL;
    for (Py_ssize_t field = 0; field < layout.width; field++) wanted += layout.is_wanted[field] != 0;
    bool is_read = wanted > 0 && length > 0 && text[length - 1] == '\n' && layout.separator != '\n' &&
                   layout.decimal_mark != '\n' && layout.decimal_mark != layout.separator;
    if (is_read) {
        layout.rows = out.len / (Py_ssize_t)sizeof(double) / wanted;
        Py_BEGIN_ALLOW_THREADS
        is_read = read_lines(text, text + length, layout, out.buf);
        Py_END_ALLOW_THREADS
    }
    PyBuffer_Release(&out);
    return PyBool_FromLong(is_read);
}

static PyMethodDef FUNCTIONS[] = {{"scan", scan, METH_VARARGS, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "_scanner", .m_methods = FUNCTIONS};

PyMODINIT_FUNC PyInit__scanner(void) { return PyModuleDef_Init(&MODULE); }
