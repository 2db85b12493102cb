"""PDF: read with PDFium, written with pikepdf. Import the modules singly; both are slow to load."""
