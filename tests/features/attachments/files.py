from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import ExifTags, Image

PDF = b"%PDF-1.4\n1 0 obj<</Type/Catalog>>endobj\ntrailer<</Root 1 0 R>>\n%%EOF\n"


def photo(name="dent.jpg", size=(60, 40), colour="red"):
    """As a phone held upright takes it: on its side, with a place and a comment."""
    exif, file = Image.Exif(), BytesIO()
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitudeRef: "N", ExifTags.GPS.GPSLatitude: (50, 27, 0)}
    Image.new("RGB", size, colour).save(file, "JPEG", exif=exif, comment="at home", xmp=b"<gps>at home</gps>")
    return SimpleUploadedFile(name, file.getvalue())


def pdf(name="bill.pdf"):
    return SimpleUploadedFile(name, PDF)
