namespace CupsBrowsed.Ipp;

/// <summary>One value of an attribute. Each carries its own tag, because printers mix tags in one attribute.</summary>
public abstract record IppValue(IppTag Tag);

/// <summary>An <c>integer</c> or an <c>enum</c>.</summary>
public sealed record IppInteger(IppTag Tag, int Value) : IppValue(Tag);

public sealed record IppBoolean(bool Value) : IppValue(IppTag.Boolean);

/// <summary>Any textual value. <paramref name="Language"/> belongs to the two "with language" tags.</summary>
public sealed record IppString(IppTag Tag, string Value, string? Language = null) : IppValue(Tag);

public sealed record IppRange(int Lower, int Upper) : IppValue(IppTag.Range);

public sealed record IppResolution(int X, int Y, IppResolutionUnit Unit = IppResolutionUnit.PerInch)
    : IppValue(IppTag.Resolution);

public sealed record IppDateTime(DateTimeOffset Value) : IppValue(IppTag.DateTime);

/// <summary>An <c>octetString</c>, a value of an unknown tag, or one whose bytes do not fit its tag.</summary>
public sealed record IppOctets(IppTag Tag, ImmutableArray<byte> Value) : IppValue(Tag);

/// <summary>A statement instead of a value, such as <c>no-value</c> or <c>delete-attribute</c>.</summary>
public sealed record IppOutOfBand(IppTag Tag) : IppValue(Tag);

public sealed record IppCollection(IppAttributes Members) : IppValue(IppTag.BeginCollection);

public enum IppResolutionUnit : byte
{
    PerInch = 3,
    PerCentimeter = 4,
}
