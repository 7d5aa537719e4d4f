using System.Text.Json;

namespace CupsBrowsed.Printing;

/// <summary>
/// Reads a route file field by field. The serializer would first inspect each of these types, which costs every job
/// 4 ms. <c>RouteReaderTests</c> holds the two to the same result.
/// </summary>
internal static class RouteReader
{
    public static Route Read(byte[] content)
    {
        using var document = JsonDocument.Parse(content);
        var json = document.RootElement;
        return new Route
        {
            Version = json.Number("version"),
            Queue = json.Text("queue"),
            LoadBalancing = json.Choice<LoadBalancing>("loadBalancing"),
            Members = json.List("members", ReadMember),
            IsCluster = json.Has("isCluster") && json.Flag("isCluster"),
            GeneratedDefaults = json.Map("generatedDefaults"),
            JobDefaults = json.Has("jobDefaults") ? json.Map("jobDefaults") : CupsOptions.None,
        };
    }

    private static Member ReadMember(JsonElement json) =>
        new()
        {
            Id = json.Text("id"),
            Name = json.Text("name"),
            IsCupsQueue = json.Flag("isCupsQueue"),
            Announced = json.Flag("announced"),
            Endpoints = json.List("endpoints", ReadEndpoint),
            Capabilities = json.Has("capabilities") ? ReadCapabilities(json.Field("capabilities")) : null,
            PinnedKey = json.TextOrNull("pinnedKey"),
            OtherKeys = json.Has("otherKeys") ? json.Texts("otherKeys") : null,
            Identity = json.Has("identity") ? ReadIdentity(json.Field("identity")) : null,
            IsStandby = json.Has("isStandby") && json.Flag("isStandby"),
        };

    private static Endpoint ReadEndpoint(JsonElement json) =>
        new(
            json.Choice<Protocol>("protocol"),
            json.Text("host"),
            json.Number("port"),
            json.Text("resource"),
            json.Texts("addresses")
        )
        {
            IppVersion = json.TextOrNull("ippVersion"),
        };

    private static DeviceIdentity ReadIdentity(JsonElement json) =>
        new()
        {
            Uuid = json.TextOrNull("uuid"),
            Host = json.TextOrNull("host"),
            HostOrigin = json.Has("hostOrigin") ? json.Choice<HostOrigin>("hostOrigin") : default,
            Model = json.TextOrNull("model"),
            Resource = json.TextOrNull("resource"),
            Key = json.TextOrNull("key"),
        };

    private static PrinterCapabilities ReadCapabilities(JsonElement json) =>
        new()
        {
            MakeAndModel = json.Text("makeAndModel"),
            IsCupsQueue = json.Flag("isCupsQueue"),
            SpeaksIpp2 = json.Flag("speaksIpp2"),
            Formats = json.List("formats", ReadFormat),
            MimeTypes = ReadKeywords(json.Field("mimeTypes")),
            Media = ReadMedia(json.Field("media")),
            JobAttributes = json.List("jobAttributes", ReadJobAttribute),
            FaceUpBins = ReadKeywords(json.Field("faceUpBins")),
            PagesPerMinute = json.Number("pagesPerMinute"),
            TurnsClockwise = json.Flag("turnsClockwise"),
            Presets = json.Has("presets") ? json.List("presets", ReadPreset) : [],
            OwnLabels = json.Has("ownLabels") ? json.Map("ownLabels") : ImmutableSortedDictionary<string, string>.Empty,
            Driver = json.Has("driver") ? ReadDriver(json.Field("driver")) : null,
        };

    private static FormatSupport ReadFormat(JsonElement json) =>
        new()
        {
            Format = json.Choice<DocumentFormat>("format"),
            MimeType = json.Text("mimeType"),
            Resolutions = json.List("resolutions", ReadResolution),
            Monochrome = json.Choice<ColorSpace>("monochrome"),
            Color = json.Has("color") ? json.Choice<ColorSpace>("color") : null,
            BackSide = json.Choice<BackSide>("backSide"),
            MaxCopies = json.Number("maxCopies"),
            StripHeight = json.Has("stripHeight") ? json.Number("stripHeight") : null,
            Compression = json.TextOrNull("compression"),
        };

    private static Resolution ReadResolution(JsonElement json) => new(json.Number("x"), json.Number("y"));

    private static Keywords ReadKeywords(JsonElement json) => new(json.Texts("values"), json.TextOrNull("default"));

    private static JobAttributeSupport ReadJobAttribute(JsonElement json) =>
        new(json.Text("name"), ReadKeywords(json.Field("keywords")));

    private static JobPreset ReadPreset(JsonElement json) => new(json.Text("name"), json.Text("options"));

    private static MediaSupport ReadMedia(JsonElement json) =>
        new()
        {
            Sizes = json.List("sizes", ReadSize),
            DefaultSize = ReadDimensions(json.Field("defaultSize")),
            Custom = json.Has("custom") ? ReadCustomSizes(json.Field("custom")) : null,
            Sources = ReadKeywords(json.Field("sources")),
            Types = ReadKeywords(json.Field("types")),
            TakesCollection = json.Flag("takesCollection"),
            TakesMargins = json.Flag("takesMargins"),
        };

    private static MediaSize ReadSize(JsonElement json) =>
        new(
            ReadDimensions(json.Field("sheet")),
            ReadMargins(json.Field("margins")),
            json.Flag("borderless"),
            json.TextOrNull("keyword")
        );

    private static CustomSizes ReadCustomSizes(JsonElement json) =>
        new(
            ReadDimensions(json.Field("smallest")),
            ReadDimensions(json.Field("largest")),
            ReadMargins(json.Field("margins"))
        );

    private static Dimensions ReadDimensions(JsonElement json) => new(json.Number("width"), json.Number("length"));

    private static Margins ReadMargins(JsonElement json) =>
        new(json.Number("left"), json.Number("bottom"), json.Number("right"), json.Number("top"));

    private static DriverOptions ReadDriver(JsonElement json) =>
        new(json.List("options", ReadDriverOption), json.List("constraints", ReadConstraint));

    private static DriverOption ReadDriverOption(JsonElement json) =>
        new(
            json.Text("keyword"),
            json.Text("label"),
            json.List("choices", ReadDriverChoice),
            json.Text("default"),
            json.List("parameters", ReadParameter)
        );

    private static DriverChoice ReadDriverChoice(JsonElement json) =>
        new(json.Text("name"), json.Text("label"), json.TextOrNull("keyword"));

    private static DriverParameter ReadParameter(JsonElement json) =>
        new(
            json.Text("name"),
            json.Text("label"),
            json.Text("type"),
            json.Field("least").GetDecimal(),
            json.Field("most").GetDecimal()
        );

    private static DriverConstraint ReadConstraint(JsonElement json) =>
        new(
            json.Text("option"),
            json.Field("choice").GetString(),
            json.Text("otherOption"),
            json.Field("otherChoice").GetString()
        );
}
