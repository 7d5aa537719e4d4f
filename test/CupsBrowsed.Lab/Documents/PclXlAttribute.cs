namespace CupsBrowsed.Lab;

/// <summary>The attributes of PCL XL that the lab reads.</summary>
internal enum PclXlAttribute
{
    ColorSpace = 3,
    NullPen = 5,
    GrayLevel = 9,
    RgbColor = 11,
    MediaSize = 37,
    Orientation = 40,
    CustomMediaSize = 47,
    CustomMediaSizeUnits = 48,
    DuplexPageMode = 53,
    BoundingBox = 66,
    EndPoint = 69,
    Point = 76,
    PointType = 80,
    ControlPoint1 = 81,
    ControlPoint2 = 82,
    ColorDepth = 98,
    ColorMapping = 100,
    CompressMode = 101,
    DestinationSize = 103,
    SourceHeight = 107,
    SourceWidth = 108,
    UnitsPerMeasure = 137,
    CharCode = 162,
    TextData = 171,
}
