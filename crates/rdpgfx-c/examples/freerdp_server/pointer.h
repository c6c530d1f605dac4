/* The mouse pointer, which the client draws. Its shape travels outside the graphics channel. */

#ifndef POINTER_H
#define POINTER_H

#include <stdbool.h>

#include <freerdp/freerdp.h>

/* Makes the pointer a white cross with a black edge. */
bool pointer_send(rdpContext *context);

#endif
