namespace CupsBrowsed.Backend;

/// <summary>A document could not be brought into a format. The message is one safe line.</summary>
internal sealed class ConversionException(string message, Exception? cause = null) : Exception(message, cause);
