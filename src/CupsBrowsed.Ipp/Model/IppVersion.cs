namespace CupsBrowsed.Ipp;

public readonly record struct IppVersion(byte Major, byte Minor)
{
    public static IppVersion V11 => new(1, 1);

    public static IppVersion V20 => new(2, 0);

    /// <summary>Reads one of the published versions; anything else gives null.</summary>
    public static IppVersion? Parse(string? text) =>
        text is "1.0" or "1.1" or "2.0" or "2.1" or "2.2"
            ? new IppVersion((byte)(text[0] - '0'), (byte)(text[2] - '0'))
            : null;

    public override string ToString() => $"{Major}.{Minor}";
}
