namespace CupsBrowsed.Ipp;

public sealed record IppAttribute(string Name, ImmutableArray<IppValue> Values)
{
    public static IppAttribute Of(string name, params IEnumerable<IppValue> values) => new(name, [.. values]);

    public static IppAttribute Keyword(string name, params IEnumerable<string> values) =>
        Strings(IppTag.Keyword, name, values);

    public static IppAttribute Text(string name, params IEnumerable<string> values) =>
        Strings(IppTag.Text, name, values);

    /// <summary>An attribute of IPP's <c>name</c> syntax.</summary>
    public static IppAttribute Named(string name, params IEnumerable<string> values) =>
        Strings(IppTag.Name, name, values);

    public static IppAttribute Uri(string name, params IEnumerable<string> values) => Strings(IppTag.Uri, name, values);

    public static IppAttribute MimeType(string name, params IEnumerable<string> values) =>
        Strings(IppTag.MimeType, name, values);

    public static IppAttribute Strings(IppTag tag, string name, params IEnumerable<string> values) =>
        Of(name, values.Select(value => new IppString(tag, value)));

    public static IppAttribute Integer(string name, params IEnumerable<int> values) =>
        Of(name, values.Select(value => new IppInteger(IppTag.Integer, value)));

    public static IppAttribute Enum(string name, params IEnumerable<int> values) =>
        Of(name, values.Select(value => new IppInteger(IppTag.Enum, value)));

    public static IppAttribute Boolean(string name, bool value) => Of(name, new IppBoolean(value));

    public static IppAttribute Range(string name, int lower, int upper) => Of(name, new IppRange(lower, upper));

    public static IppAttribute Collection(string name, params IEnumerable<IppAttributes> values) =>
        Of(name, values.Select(members => new IppCollection(members)));

    public static IppAttribute OutOfBand(string name, IppTag tag) => Of(name, new IppOutOfBand(tag));
}
