using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Transports;

/// <summary>How a try to send a document failed.</summary>
/// <param name="Words">For people, worded to follow the member's name.</param>
internal sealed record Symptom(string Words)
{
    /// <summary>Null for LPD and AppSocket, and where this side gave up.</summary>
    public IppOperation? Operation { get; init; }

    public IppStatus? Status { get; init; }

    /// <summary>The attributes that the reply objects to.</summary>
    public ImmutableArray<string> Unsupported { get; init; } = [];

    public IppException? Error { get; init; }

    /// <summary>The printer's own words, as one safe line.</summary>
    public string Said { get; init; } = "";

    /// <summary>The printer said no, or is known to lack a part. An error of its own is no such proof.</summary>
    public bool IsRefusal { get; init; }

    public SymptomCause Cause { get; init; }

    /// <summary>The member is a queue of a CUPS server.</summary>
    public bool IsFromServer { get; init; }

    /// <summary>The printer answered, so it was alive.</summary>
    public bool HasReply =>
        Status is not null || Error is { HttpStatus: not null } or { Failure: IppFailure.Malformed };

    public static Symptom Of(IppOperation operation, IppMessage reply)
    {
        var said = PrinterStatus.Quote(reply.StatusText);
        var isOwnError = reply.Status is IppStatus.InternalError or IppStatus.DeviceError or IppStatus.TemporaryError;
        return new Symptom($"did not take the job ({said})")
        {
            Operation = operation,
            Status = reply.Status,
            Unsupported = UnsupportedIn(reply),
            Said = said,
            IsRefusal = reply.Code is >= 0x0400 and <= (ushort)IppStatus.TooManyJobs && !isOwnError,
        };
    }

    public static Symptom Of(IppOperation operation, IppException error)
    {
        var carriedDocument = operation is IppOperation.PrintJob or IppOperation.SendDocument;
        return new Symptom(carriedDocument ? $"failed while it received the job ({error.Message})" : Describe(error))
        {
            Operation = operation,
            Error = error,
            Said = error.Message,
            IsRefusal = error.HttpStatus is >= 300 and < 500 or 501 or 503 or 505,
        };
    }

    public static string Describe(IppException error) =>
        error.Failure switch
        {
            IppFailure.TimedOut => "does not answer",
            IppFailure.Unreachable => $"is unreachable ({error.Message})",
            _ => $"failed ({error.Message})",
        };

    public static ImmutableArray<string> UnsupportedIn(IppMessage reply) =>
        [.. reply.Attributes(IppGroupTag.Unsupported).Select(attribute => attribute.Name)];
}

internal enum SymptomCause
{
    Printer,

    /// <summary>This side gave up waiting.</summary>
    Stall,

    /// <summary>This side could not make the format.</summary>
    Conversion,

    /// <summary>The printer took the document, and then found that it cannot read it.</summary>
    LateFormatError,
}
