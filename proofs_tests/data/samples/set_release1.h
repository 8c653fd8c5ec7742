/* The set of all x with exactrpi_H x <= exactrpi_h.
 */
#ifndef EXACTRPI_SET_H
#define EXACTRPI_SET_H

#define EXACTRPI_ROWS 6
#define EXACTRPI_STATES 2

static const float exactrpi_H[EXACTRPI_ROWS][EXACTRPI_STATES] = {
    {1.0f, 0.0f},
    {0.0f, 1.0f},
    {-1.0f, 0.0f},
    {0.0f, -1.0f},
    {0.666666687f, 1.0f},
    {-0.666666687f, -1.0f},
};

static const float exactrpi_h[EXACTRPI_ROWS] = {
    1.0f,
    1.0f,
    1.0f,
    1.0f,
    1.25f,
    1.25f,
};

#endif
