/* Wine 8 lacks the UISettings class, from which Qt takes the accent colour. For the tests alone. */
#include <windows.h>

typedef struct { const void *const *methods; } Object;

static HRESULT WINAPI query(Object *self, REFIID wanted, Object **answer) { *answer = self; return S_OK; }
static ULONG WINAPI count(Object *self) { return 1; }
static HRESULT WINAPI lacking(void) { return E_NOTIMPL; }

static HRESULT WINAPI colour(Object *self, int kind, BYTE *argb)
{
    memcpy(argb, kind == 0 ? "\xff\xff\xff\xff" : kind == 1 ? "\xff\0\0\0" : "\xff\0\x78\xd7", 4);
    return S_OK;
}

static const void *const settings_methods[] = {query, count, count, lacking, lacking, lacking, colour};
static Object settings = {settings_methods};

static HRESULT WINAPI activate(Object *self, Object **answer) { *answer = &settings; return S_OK; }

static const void *const factory_methods[] = {query, count, count, lacking, lacking, lacking, activate};
static Object factory = {factory_methods};

__declspec(dllexport) HRESULT WINAPI DllGetActivationFactory(void *name, Object **answer)
{
    *answer = &factory;
    return S_OK;
}
