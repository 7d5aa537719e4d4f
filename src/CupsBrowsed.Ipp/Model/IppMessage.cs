namespace CupsBrowsed.Ipp;

/// <summary>A request or a reply, without the document that may follow it.</summary>
public sealed class IppMessage
{
    private static int lastRequestId;

    public IppVersion Version { get; set; } = IppVersion.V20;

    /// <summary>The operation of a request or the status of a reply.</summary>
    public ushort Code { get; set; }

    public int RequestId { get; set; } = 1;

    public List<IppGroup> Groups { get; } = [];

    public IppOperation Operation => (IppOperation)Code;

    public IppStatus Status => (IppStatus)Code;

    public bool IsSuccess => Code < 0x0100;

    /// <summary>The status, and the sender's own words on it. Those are untrusted text.</summary>
    public string StatusText
    {
        get
        {
            var status = Enum.IsDefined(Status) ? Status.ToString() : $"IPP status 0x{Code:X4}";
            return Attributes(IppGroupTag.Operation).GetString("status-message") is { Length: > 0 } words
                ? $"{status}: {words}"
                : status;
        }
    }

    /// <summary>Starts a request with the attributes that must lead, in the order that RFC 8011 demands.</summary>
    public static IppMessage Request(
        IppOperation operation,
        string? printerUri,
        params IEnumerable<IppAttribute> operationAttributes
    )
    {
        var request = Start((ushort)operation, (Interlocked.Increment(ref lastRequestId) & 0x3FFFFFFF) + 1);
        if (printerUri is not null)
        {
            request.Groups[0].Add(IppAttribute.Uri("printer-uri", printerUri));
        }

        request.Groups[0].AddRange(operationAttributes);
        return request;
    }

    public static IppMessage Reply(IppMessage request, IppStatus status)
    {
        var reply = Start((ushort)status, request.RequestId);
        reply.Version = request.Version;
        return reply;
    }

    /// <summary>Appends a new group and returns this message.</summary>
    public IppMessage With(IppGroupTag tag, params IEnumerable<IppAttribute> attributes)
    {
        var group = new IppGroup(tag);
        group.AddRange(attributes);
        Groups.Add(group);
        return this;
    }

    /// <summary>One group for each printer, job or event of a list.</summary>
    public IEnumerable<IppGroup> GroupsOf(IppGroupTag tag) => Groups.Where(group => group.Tag == tag);

    /// <summary>A copy of all groups of one kind as one, since some printers split their description.</summary>
    public IppAttributes Attributes(IppGroupTag tag)
    {
        var joined = new IppAttributes();
        joined.AddRange(GroupsOf(tag).SelectMany(group => group));
        return joined;
    }

    private static IppMessage Start(ushort code, int requestId) =>
        new IppMessage { Code = code, RequestId = requestId }.With(
            IppGroupTag.Operation,
            IppAttribute.Strings(IppTag.Charset, "attributes-charset", "utf-8"),
            IppAttribute.Strings(IppTag.NaturalLanguage, "attributes-natural-language", "en")
        );
}
